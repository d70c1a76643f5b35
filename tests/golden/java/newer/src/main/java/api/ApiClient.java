package api;

import api.desk.DeskRoutes;
import api.runtime.ClientBuilder;
import api.runtime.Transport;

/** A client for Desk API. It is immutable and thread-safe. */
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

    /** Returns the routes of the namespace {@code desk}. */
    public DeskRoutes desk() {
        return new DeskRoutes(transport);
    }
}
