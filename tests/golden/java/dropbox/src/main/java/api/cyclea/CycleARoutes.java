package api.cyclea;

import api.cycleb.Ends;
import api.cyclec.End;
import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Transport;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code cycle_a}. */
public final class CycleARoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public CycleARoutes(Transport transport) {
        this.transport = transport;
    }

    /**
     * @throws ModeException if the route responds with its own error
     */
    public List<End> begin(Start arg) {
        return transport.call(route_begin(), arg, null);
    }

    /** Calls {@link #begin} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<List<End>> beginAsync(Start arg) {
        return transport.callAsync(route_begin(), arg, null);
    }

    /** Calls {@link #begin}, and also returns the response's status and headers. */
    public RouteResponse<List<End>> beginWithResponse(Start arg) {
        return transport.respond(route_begin(), arg, null);
    }

    /** Calls {@link #beginWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<List<End>>> beginWithResponseAsync(Start arg) {
        return transport.respondAsync(route_begin(), arg, null);
    }

    private Route route_begin() {
        Route route = new Route(
                "cycle_a/begin", "POST", "https://api.dropboxapi.com/2", "/cycle_a/begin", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Start.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Ends.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(Mode.CODEC).exception(ModeException::new).statuses(403, 404, 409).wrapped());
        return route;
    }
}
