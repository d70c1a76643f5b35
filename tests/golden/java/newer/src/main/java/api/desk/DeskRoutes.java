package api.desk;

import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Transport;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code desk}. */
public final class DeskRoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public DeskRoutes(Transport transport) {
        this.transport = transport;
    }

    public Ticket create(TicketInput arg) {
        return transport.call(route_create(), arg, null);
    }

    /** Calls {@link #create} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Ticket> createAsync(TicketInput arg) {
        return transport.callAsync(route_create(), arg, null);
    }

    /** Calls {@link #create}, and also returns the response's status and headers. */
    public RouteResponse<Ticket> createWithResponse(TicketInput arg) {
        return transport.respond(route_create(), arg, null);
    }

    /** Calls {@link #createWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Ticket>> createWithResponseAsync(TicketInput arg) {
        return transport.respondAsync(route_create(), arg, null);
    }

    private Route route_create() {
        Route route = new Route(
                "desk/create", "POST", null, "/desk/create", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(TicketInput.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Ticket.CODEC).body(Route.Body.JSON));
        return route;
    }

    public TicketPage list() {
        return transport.call(route_list(), null, null);
    }

    /** Calls {@link #list} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<TicketPage> listAsync() {
        return transport.callAsync(route_list(), null, null);
    }

    /** Calls {@link #list}, and also returns the response's status and headers. */
    public RouteResponse<TicketPage> listWithResponse() {
        return transport.respond(route_list(), null, null);
    }

    /** Calls {@link #listWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<TicketPage>> listWithResponseAsync() {
        return transport.respondAsync(route_list(), null, null);
    }

    private Route route_list() {
        Route route = new Route(
                "desk/list", "POST", null, "/desk/list", 200);
        route.credentials(Route.Scheme.BEARER);
        route.response(new Route.Message().codec(TicketPage.CODEC).body(Route.Body.JSON));
        return route;
    }

    public Ticket update(UpdateArg arg) {
        return transport.call(route_update(), arg, null);
    }

    /** Calls {@link #update} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Ticket> updateAsync(UpdateArg arg) {
        return transport.callAsync(route_update(), arg, null);
    }

    /** Calls {@link #update}, and also returns the response's status and headers. */
    public RouteResponse<Ticket> updateWithResponse(UpdateArg arg) {
        return transport.respond(route_update(), arg, null);
    }

    /** Calls {@link #updateWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Ticket>> updateWithResponseAsync(UpdateArg arg) {
        return transport.respondAsync(route_update(), arg, null);
    }

    private Route route_update() {
        Route route = new Route(
                "desk/update", "PATCH", null, "/tickets/{id}", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(UpdateArg.CODEC).body(Route.Body.JSON).mediaType("application/merge-patch+json").parameters(
                new Route.Parameter().key("id").name("id").place(Route.Place.PATH).isLiteral()));
        route.response(new Route.Message().codec(Ticket.CODEC).body(Route.Body.JSON));
        return route;
    }
}
