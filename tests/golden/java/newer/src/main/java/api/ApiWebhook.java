package api;

import api.desk.ClosedEvent;
import api.runtime.Bytes;

/** A request to one of the API's webhooks. Get one from {@link ApiWebhooks#verify}. */
public sealed interface ApiWebhook {
    /** Calls the visitor's method for this webhook. */
    <R> R accept(Visitor<R> visitor);

    /** The webhook {@code desk/closed}. A ticket was closed. */
    record Closed(ClosedEvent value) implements ApiWebhook {
        /** The name that {@link ApiWebhooks} takes for this webhook. */
        public static final String NAME = "desk/closed";

        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitClosed(this);
        }
    }

    /** A webhook that this version of the package does not know, with its JSON body. */
    record Unknown(Bytes body) implements ApiWebhook {
        @Override
        public <R> R accept(Visitor<R> visitor) {
            return visitor.visitUnknown(this);
        }
    }

    /** Handles every webhook. From Java 21 on, an exhaustive {@code switch} works too. */
    interface Visitor<R> {
        R visitClosed(Closed webhook);
        R visitUnknown(Unknown webhook);
    }
}
