package api.calls;

import api.runtime.Pages;
import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Shapes;
import api.runtime.Transport;
import api.values.Code;
import api.values.Point;
import api.values.PointException;
import api.values.Private;
import api.values.Size;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code calls}. */
public final class CallsRoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public CallsRoutes(Transport transport) {
        this.transport = transport;
    }

    /**
     * @throws CallErrorException if the route responds with its own error
     * @deprecated Use {@link CallsRoutes#echoV2}.
     */
    @Deprecated
    public Point echo(Point arg) {
        return transport.call(route_echo(), arg, null);
    }

    /** Calls {@link #echo} without blocking. Cancelling the future cancels the call. */
    @Deprecated
    public CompletableFuture<Point> echoAsync(Point arg) {
        return transport.callAsync(route_echo(), arg, null);
    }

    /** Calls {@link #echo}, and also returns the response's status and headers. */
    @Deprecated
    public RouteResponse<Point> echoWithResponse(Point arg) {
        return transport.respond(route_echo(), arg, null);
    }

    /** Calls {@link #echoWithResponse} without blocking. */
    @Deprecated
    public CompletableFuture<RouteResponse<Point>> echoWithResponseAsync(Point arg) {
        return transport.respondAsync(route_echo(), arg, null);
    }

    private Route route_echo() {
        Route route = new Route(
                "calls/echo", "POST", "https://api.dropboxapi.com/2", "/calls/echo", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Point.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Point.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(CallError.CODEC).exception(CallErrorException::new).statuses(403, 404, 409, 423).wrapped().knownOnly(403));
        return route;
    }

    /**
     * Replaces {@link CallsRoutes#echo}.
     *
     * @throws CallErrorException if the route responds with its own error
     */
    public Optional<Private> echoV2(Private arg) {
        return transport.call(route_echoV2(), arg, null);
    }

    /** Calls {@link #echoV2} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Optional<Private>> echoV2Async(Private arg) {
        return transport.callAsync(route_echoV2(), arg, null);
    }

    /** Calls {@link #echoV2}, and also returns the response's status and headers. */
    public RouteResponse<Optional<Private>> echoV2WithResponse(Private arg) {
        return transport.respond(route_echoV2(), arg, null);
    }

    /** Calls {@link #echoV2WithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Optional<Private>>> echoV2WithResponseAsync(Private arg) {
        return transport.respondAsync(route_echoV2(), arg, null);
    }

    private Route route_echoV2() {
        Route route = new Route(
                "calls/echo:2", "POST", "https://api.dropboxapi.com/2", "/calls/echo_v2", 200);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        route.request(new Route.Message().codec(Private.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Shapes.nullable(Private.CODEC)).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(CallError.CODEC).exception(CallErrorException::new).statuses(403, 404, 409, 423).wrapped().knownOnly(403));
        return route;
    }

    /**
     * <b>Preview:</b> this may still change, so production code should not rely on it.
     *
     * @throws api.values.PointException if the route responds with its own error
     */
    public Map<String, Size> guess(Optional<String> arg) {
        return transport.call(route_guess(), arg, null);
    }

    /** Calls {@link #guess} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Map<String, Size>> guessAsync(Optional<String> arg) {
        return transport.callAsync(route_guess(), arg, null);
    }

    /** Calls {@link #guess}, and also returns the response's status and headers. */
    public RouteResponse<Map<String, Size>> guessWithResponse(Optional<String> arg) {
        return transport.respond(route_guess(), arg, null);
    }

    /** Calls {@link #guessWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Map<String, Size>>> guessWithResponseAsync(Optional<String> arg) {
        return transport.respondAsync(route_guess(), arg, null);
    }

    private Route route_guess() {
        Route route = new Route(
                "calls/guess", "POST", "https://api.dropboxapi.com/2", "/calls/guess", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Shapes.nullable(Code.CODEC)).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Shapes.map(Shapes.STRING, Size.CODEC)).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(Point.CODEC).exception(PointException::new).statuses(403, 404, 409).wrapped());
        return route;
    }

    /**
     * @throws CallErrorException if the route responds with its own error
     */
    public Page list(ListArg arg) {
        return transport.call(route_list(), arg, null);
    }

    /** Calls {@link #list} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Page> listAsync(ListArg arg) {
        return transport.callAsync(route_list(), arg, null);
    }

    /** Calls {@link #list}, and also returns the response's status and headers. */
    public RouteResponse<Page> listWithResponse(ListArg arg) {
        return transport.respond(route_list(), arg, null);
    }

    /** Calls {@link #listWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Page>> listWithResponseAsync(ListArg arg) {
        return transport.respondAsync(route_list(), arg, null);
    }

    /** Returns all pages of {@link #list}, fetched as needed. */
    public Pages<Page> listPages(ListArg arg) {
        return transport.pages(route_list(), arg);
    }

    /** Returns all items of {@link #list}, fetched as needed. */
    public Pages<Point> listItems(ListArg arg) {
        return transport.items(route_list(), arg);
    }

    private Route route_list() {
        Route route = new Route(
                "calls/list", "POST", "https://api.dropboxapi.com/2", "/calls/list", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(ListArg.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Page.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(CallError.CODEC).exception(CallErrorException::new).statuses(403, 404, 409, 423).wrapped().knownOnly(403));
        route.paging(new Route.Paging().items("points").cursor("next_cursor").param("cursor"));
        return route;
    }

    public void ping() {
        transport.call(route_ping(), null, null);
    }

    /** Calls {@link #ping} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> pingAsync() {
        return transport.callAsync(route_ping(), null, null);
    }

    /** Calls {@link #ping}, and also returns the response's status and headers. */
    public RouteResponse<Void> pingWithResponse() {
        return transport.respond(route_ping(), null, null);
    }

    /** Calls {@link #pingWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> pingWithResponseAsync() {
        return transport.respondAsync(route_ping(), null, null);
    }

    private Route route_ping() {
        Route route = new Route(
                "calls/ping", "POST", "https://api.dropboxapi.com/2", "/calls/ping", 200);
        route.credentials(Route.Scheme.BEARER);
        return route;
    }

    /**
     * @throws SumAllException if the route responds with its own error
     */
    @Deprecated
    public Long sumAll(List<Integer> arg) {
        return transport.call(route_sumAll(), arg, null);
    }

    /** Calls {@link #sumAll} without blocking. Cancelling the future cancels the call. */
    @Deprecated
    public CompletableFuture<Long> sumAllAsync(List<Integer> arg) {
        return transport.callAsync(route_sumAll(), arg, null);
    }

    /** Calls {@link #sumAll}, and also returns the response's status and headers. */
    @Deprecated
    public RouteResponse<Long> sumAllWithResponse(List<Integer> arg) {
        return transport.respond(route_sumAll(), arg, null);
    }

    /** Calls {@link #sumAllWithResponse} without blocking. */
    @Deprecated
    public CompletableFuture<RouteResponse<Long>> sumAllWithResponseAsync(List<Integer> arg) {
        return transport.respondAsync(route_sumAll(), arg, null);
    }

    private Route route_sumAll() {
        Route route = new Route(
                "calls/sum/all", "POST", "https://api.dropboxapi.com/2", "/calls/sum/all", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Shapes.constrained(Shapes.list(Shapes.INT32), new Shapes.Constraints().maxItems(9))).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Shapes.INT64).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(Shapes.STRING).exception(SumAllException::new).statuses(403, 404, 409).wrapped());
        return route;
    }
}
