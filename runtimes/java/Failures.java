package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.net.http.HttpResponse;
import java.util.Optional;
import java.util.function.Supplier;

/** Decodes a response that is not a success into an exception. */
final class Failures {
    private Failures() {}

    /**
     * Returns the route's own error if the response contains one, or else an {@link HttpException}.
     */
    static ApiException of(Route.Protocol protocol, Route route, HttpResponse<Object> response) {
        byte[] bytes;
        try {
            bytes = Responses.decompress(route.name, response, Attempt.MAX_ERROR_BYTES);
        } catch (Fault unknownCoding) {
            return new HttpException(
                    route.name, Responses.replyOf(response, (byte[]) response.body()));
        }
        Reply reply = Responses.replyOf(response, bytes);
        // The body is often HTML from a proxy, or plain text from a server.
        JsonNode json = Json.orMissing(() -> Json.parse(bytes));
        Route.Failure failure = route.failure;
        Object error = orNull(() -> routeError(failure, reply, bytes, json));
        if (error != null) {
            JsonNode message =
                    failure.isWrapped ? json.path("user_message") : MissingNode.getInstance();
            String text = (message.isObject() ? message.path("text") : message).textValue();
            return failure.exception.apply(
                    new RouteException.Details(route.name, failure.shape, error, text, reply));
        }
        Route.Protocol.Rejection rejection = protocol.rejections.get(reply.status());
        Object value = rejection == null
                ? null
                : orNull(() -> decode(rejection.shape(), json.path("error"), reply.status()));
        return value == null
                ? new HttpException(route.name, reply)
                : rejection.exception()
                        .apply(new HttpException.Rejection.Details(route.name, reply, value));
    }

    private static Object orNull(Supplier<Object> decode) {
        try {
            return Fault.guardDepth(decode);
        } catch (Fault mismatch) {
            return null;
        }
    }

    /** Returns null, or throws a {@link Fault}, if the response is not the route's own error. */
    private static Object routeError(
            Route.Failure failure, Reply reply, byte[] bytes, JsonNode json) {
        int status = reply.status();
        Route.Case named = Route.Case.find(failure.cases, status);
        if (named == null && !failure.statuses.contains(status)) {
            return null;
        }
        Route.Message message = named == null ? failure.message : named.message;
        if (message.body.isRaw() && bytes.length >= Attempt.MAX_ERROR_BYTES) {
            // The client has not read all of it.
            return null;
        }
        if (named != null || message.body.isRaw()) {
            JsonNode value = Responses.jsonOf(message, reply.headers(), bytes, null);
            return failure.shape.decode(
                    named == null ? value : named.withTag(value), Reading.RESPONSE);
        }
        Object error = decode(failure.shape, failure.isWrapped ? json.path("error") : json, status);
        Object plain = StructField.plain(error);
        boolean isForeign = failure.knownOnly.contains(status)
                && plain != null
                && Containers.unwrap(failure.shape).isUnknown(plain);
        return isForeign ? null : error;
    }

    private static Object decode(Shape shape, JsonNode json, int status) {
        if (Containers.unwrap(shape) instanceof Untagged union) {
            Object error = union.decodeError(json, status)
                    .orElseThrow(() -> new Fault("must fit a member that has its status"));
            return shape.isNullable() ? Optional.of(error) : error;
        }
        if (json.isMissingNode()) {
            throw new Fault("must be JSON");
        }
        return shape.decode(json, Reading.RESPONSE);
    }
}
