package api;

import api.calls.CallsRoutes;
import api.cyclea.CycleARoutes;
import api.rest.RestRoutes;
import api.runtime.ClientBuilder;
import api.runtime.Transport;
import api.store.StoreRoutes;

/** A client for Dropbox API. It is immutable and thread-safe. */
public final class ApiClient {
    private final Transport transport;

    private ApiClient(Transport transport) {
        this.transport = transport;
    }

    /** Returns a builder with the default settings. */
    public static ApiClientBuilder<ApiClient> builder() {
        return new ApiClientBuilder<>(ApiClient::new, null);
    }

    /**
     * Returns a builder with this client's settings, so that you can change them for some calls.
     * The new client shares this one's connections.
     */
    public ApiClientBuilder<ApiClient> toBuilder() {
        return new ApiClientBuilder<>(ApiClient::new, transport);
    }

    /** Returns the routes of the namespace {@code calls}. */
    public CallsRoutes calls() {
        return new CallsRoutes(transport);
    }

    /** Returns the routes of the namespace {@code cycle_a}. */
    public CycleARoutes cycleA() {
        return new CycleARoutes(transport);
    }

    /** Returns the routes of the namespace {@code rest}. */
    public RestRoutes rest() {
        return new RestRoutes(transport);
    }

    /** Returns the routes of the namespace {@code store}. */
    public StoreRoutes store() {
        return new StoreRoutes(transport);
    }
}
