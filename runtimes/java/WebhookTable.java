package runtime;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** Takes the descriptions of an API's webhooks. For generated code only. */
public final class WebhookTable {
    /** Describes some of the webhooks. Many need several parts, as methods have a size limit. */
    @FunctionalInterface
    public interface Part {
        void describe(WebhookTable tags);
    }

    /** What is signed, and how the header has the signature. */
    public enum SignatureKind {
        STANDARD,
        STRIPE,
        HMAC
    }

    /** How a webhook is signed. */
    public static final class Signature {
        private SignatureKind kind;
        private String header;
        private String prefix = "";
        private String idHeader;
        private String timestampHeader;
        private long tolerance;

        public Signature kind(SignatureKind value) {
            kind = value;
            return this;
        }

        public Signature header(String value) {
            header = value;
            return this;
        }

        public Signature prefix(String value) {
            prefix = value;
            return this;
        }

        public Signature idHeader(String value) {
            idHeader = value;
            return this;
        }

        public Signature timestampHeader(String value) {
            timestampHeader = value;
            return this;
        }

        /** Sets how many seconds the timestamp may be from now. */
        public Signature tolerance(long value) {
            tolerance = value;
            return this;
        }
    }

    /** A constant that tells a webhook from the others: a header's text, or a key's JSON. */
    public static final class Selector {
        boolean isHeader;
        String name;
        String text;
        private volatile Shape constant;

        public Selector isHeader() {
            isHeader = true;
            return this;
        }

        public Selector name(String value) {
            name = value;
            return this;
        }

        public Selector text(String value) {
            text = value;
            return this;
        }

        Shape constant() {
            if (constant == null) {
                constant = Shapes.constant(text);
            }
            return constant;
        }
    }

    /** One webhook. */
    public static final class Webhook {
        String name;
        /** Null if the webhook is not signed. */
        WebhookSigner signer;
        List<Selector> selectors = List.of();
        Supplier<Route.Message> message = Route.Message::new;
        Function<Object, Object> create;

        public Webhook name(String value) {
            name = value;
            return this;
        }

        public Webhook signature(Signature it) {
            signer = new WebhookSigner(
                    it.kind, it.header, it.prefix, it.idHeader, it.timestampHeader, it.tolerance);
            return this;
        }

        public Webhook selectors(Selector... values) {
            selectors = List.of(values);
            return this;
        }

        /** Sets the request's layout. It is a function, so that only the types in use load. */
        public Webhook message(Supplier<Route.Message> value) {
            message = value;
            return this;
        }
    }

    final Map<String, Webhook> byName = new LinkedHashMap<>();

    WebhookTable() {}

    /** Adds a webhook, with what makes its Java value from its argument. */
    public void add(Webhook webhook, Function<Object, Object> create) {
        webhook.create = create;
        byName.put(webhook.name, webhook);
    }

    /** Casts a decoded argument. A function that declared its type would load that class early. */
    public static <A> A argument(Object value) {
        return Values.cast(value);
    }
}
