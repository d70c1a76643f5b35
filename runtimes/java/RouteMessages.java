package runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.List;

/** The parts of a {@link Route} that say where a request or a response has each value. */
interface RouteMessages {
    /** What the body of a message contains. */
    enum Body {
        NONE,
        /** The value without its parameters, as JSON. */
        JSON,
        /** One field, as JSON. */
        FIELD,
        /** One field or the whole value, as raw bytes. */
        BYTES,
        /** One field or the whole value, as plain text. */
        TEXT,
        /** One field or the whole value, which is an {@link HttpFile}. */
        FILE,
        /** An upload or a download, which is not part of the value. */
        STREAM,
        /** The form parameters, URL-encoded. */
        FORM,
        /** The form parameters and files, as multipart data. */
        MULTIPART,
        /** One field or the whole result, as server-sent events. */
        EVENTS,
        /** One field or the whole result, as JSON lines. */
        LINES;

        boolean isJson() {
            return this == JSON || this == FIELD;
        }

        boolean isRaw() {
            return this == BYTES || this == TEXT || this == FILE;
        }
    }

    /** How a parameter writes a value of any depth. */
    enum Encoding {
        /** As parameters with names such as {@code items[0][price]}. */
        DEEP,
        JSON
    }

    /** The part of a message that a parameter is sent in. */
    enum Place {
        PATH,
        QUERY,
        HEADER,
        COOKIE,
        FORM,
        /** A file in a multipart form. */
        FILE
    }

    /** A field that is sent outside a JSON body. */
    final class Parameter {
        String key;
        String name;
        Place place;
        String join;
        boolean isLiteral;
        boolean isChoice;
        boolean isClearable;
        boolean hasFiles;
        Encoding encoding;
        String mediaType;

        /** Sets the field's key in the value's JSON. */
        public Parameter key(String value) {
            key = value;
            return this;
        }

        /** Sets the parameter's name in the path, the query, the headers or the form. */
        public Parameter name(String value) {
            name = value;
            return this;
        }

        public Parameter place(Place value) {
            place = value;
            return this;
        }

        /** Sets the separator of a list's items. Without one, the parameter is repeated. */
        public Parameter join(String value) {
            join = value;
            return this;
        }

        /** Marks the text as a number or a boolean, which JSON does not quote. */
        public Parameter isLiteral() {
            isLiteral = true;
            return this;
        }

        /** Marks the text as one of several types. */
        public Parameter isChoice() {
            isChoice = true;
            return this;
        }

        /** Marks null as sent, not left out. */
        public Parameter isClearable() {
            isClearable = true;
            return this;
        }

        /** Marks the value or its items as possibly an {@link HttpFile}. */
        public Parameter hasFiles() {
            hasFiles = true;
            return this;
        }

        public Parameter encoding(Encoding value) {
            encoding = value;
            return this;
        }

        /** Sets the {@code Content-Type} of its part in a multipart form. */
        public Parameter mediaType(String value) {
            mediaType = value;
            return this;
        }
    }

    /** The layout of a request, or of a successful response. */
    final class Message {
        Shape shape = Shapes.VOID;
        String header;
        Body body = Body.NONE;
        String mediaType;
        Route.LiveBody stream;
        String key;
        List<Parameter> parameters = List.of();

        public Message codec(Shape value) {
            shape = value;
            return this;
        }

        /** Sets the header in which the whole value is sent as JSON. */
        public Message header(String value) {
            header = value;
            return this;
        }

        public Message body(Body value) {
            body = value;
            return this;
        }

        /** Sets the {@code Content-Type} of the body, in place of the usual one. */
        public Message mediaType(String value) {
            mediaType = value;
            return this;
        }

        /** Sets how a body of events or lines is read. */
        public Message stream(Route.LiveBody value) {
            stream = value;
            return this;
        }

        /** Sets the JSON key of the field that is the whole body. */
        public Message key(String value) {
            key = value;
            return this;
        }

        public Message parameters(Parameter... values) {
            parameters = List.of(values);
            return this;
        }

        /** True if the body is all of the value. */
        boolean isWholeValue() {
            return key == null && parameters.isEmpty();
        }
    }

    /** The statuses that stand for one tag of a union, and the layout of the tag's value. */
    final class Case {
        int first;
        int last;
        String tagKey;
        String tag;
        boolean isNested;
        Message message = new Message();

        public Case first(int value) {
            first = value;
            return this;
        }

        public Case last(int value) {
            last = value;
            return this;
        }

        public Case tagKey(String value) {
            tagKey = value;
            return this;
        }

        public Case tag(String value) {
            tag = value;
            return this;
        }

        /** Marks the value as being under the tag's name in the union's JSON. */
        public Case nested() {
            isNested = true;
            return this;
        }

        public Case message(Message value) {
            message = value;
            return this;
        }

        /** Returns the first case that has the status, or null. */
        static Case find(List<Case> cases, int status) {
            for (Case candidate : cases) {
                if (candidate.first <= status && status <= candidate.last) {
                    return candidate;
                }
            }
            return null;
        }

        /** Returns the union's JSON, given that of the tag's value. */
        JsonNode withTag(JsonNode value) {
            if (message.shape == Shapes.VOID || value.isNull()) {
                return TextNode.valueOf(tag);
            }
            return Json.withTag(
                    tagKey,
                    tag,
                    isNested
                            ? Json.object().set(tag, value)
                            : Json.without(Json.expectObject(value), tagKey));
        }
    }
}
