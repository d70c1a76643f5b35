package api.rest;

import api.runtime.Pages;
import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Shapes;
import api.runtime.Transport;
import api.values.Move;
import api.values.Point;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code rest}. */
public final class RestRoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public RestRoutes(Transport transport) {
        this.transport = transport;
    }

    public void attach(AttachArg arg) {
        transport.call(route_attach(), arg, null);
    }

    /** Calls {@link #attach} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> attachAsync(AttachArg arg) {
        return transport.callAsync(route_attach(), arg, null);
    }

    /** Calls {@link #attach}, and also returns the response's status and headers. */
    public RouteResponse<Void> attachWithResponse(AttachArg arg) {
        return transport.respond(route_attach(), arg, null);
    }

    /** Calls {@link #attachWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> attachWithResponseAsync(AttachArg arg) {
        return transport.respondAsync(route_attach(), arg, null);
    }

    private Route route_attach() {
        Route route = new Route(
                "rest/attach", "POST", "https://api.dropboxapi.com/2", "/photos", 202);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(AttachArg.CODEC).body(Route.Body.MULTIPART).parameters(
                new Route.Parameter().key("caption").name("caption").place(Route.Place.FORM),
                new Route.Parameter().key("photo").name("photo").place(Route.Place.FILE),
                new Route.Parameter().key("thumbnails").name("thumbnails").place(Route.Place.FILE)));
        return route;
    }

    /**
     * @throws ItemErrorException if the route responds with its own error
     */
    public Point create(CreateArg arg) {
        return transport.call(route_create(), arg, null);
    }

    /** Calls {@link #create} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Point> createAsync(CreateArg arg) {
        return transport.callAsync(route_create(), arg, null);
    }

    /** Calls {@link #create}, and also returns the response's status and headers. */
    public RouteResponse<Point> createWithResponse(CreateArg arg) {
        return transport.respond(route_create(), arg, null);
    }

    /** Calls {@link #createWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Point>> createWithResponseAsync(CreateArg arg) {
        return transport.respondAsync(route_create(), arg, null);
    }

    private Route route_create() {
        Route route = new Route(
                "rest/create", "POST", "https://api.dropboxapi.com/2", "/shelves/{shelf_name}/items", 201);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(CreateArg.CODEC).body(Route.Body.JSON).parameters(
                new Route.Parameter().key("shelf").name("shelf_name").place(Route.Place.PATH),
                new Route.Parameter().key("dry_run").name("dry_run").place(Route.Place.QUERY).isLiteral()));
        route.response(new Route.Message().codec(Point.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(ItemError.CODEC).exception(ItemErrorException::new).statuses(404, 409));
        return route;
    }

    /**
     * @throws ItemErrorException if the route responds with its own error
     */
    public void delete(ItemArg arg) {
        transport.call(route_delete(), arg, null);
    }

    /** Calls {@link #delete} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> deleteAsync(ItemArg arg) {
        return transport.callAsync(route_delete(), arg, null);
    }

    /** Calls {@link #delete}, and also returns the response's status and headers. */
    public RouteResponse<Void> deleteWithResponse(ItemArg arg) {
        return transport.respond(route_delete(), arg, null);
    }

    /** Calls {@link #deleteWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> deleteWithResponseAsync(ItemArg arg) {
        return transport.respondAsync(route_delete(), arg, null);
    }

    private Route route_delete() {
        Route route = new Route(
                "rest/delete", "DELETE", "https://api.dropboxapi.com/2", "/items/{id}.json", 204);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        route.request(new Route.Message().codec(ItemArg.CODEC).parameters(
                new Route.Parameter().key("id").name("id").place(Route.Place.PATH).isLiteral(),
                new Route.Parameter().key("trace").name("X-Trace").place(Route.Place.HEADER).join(",")));
        route.failure(new Route.Failure().codec(ItemError.CODEC).exception(ItemErrorException::new).statuses(404, 409));
        return route;
    }

    public void describe() {
        transport.call(route_describe(), null, null);
    }

    /** Calls {@link #describe} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> describeAsync() {
        return transport.callAsync(route_describe(), null, null);
    }

    /** Calls {@link #describe}, and also returns the response's status and headers. */
    public RouteResponse<Void> describeWithResponse() {
        return transport.respond(route_describe(), null, null);
    }

    /** Calls {@link #describeWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> describeWithResponseAsync() {
        return transport.respondAsync(route_describe(), null, null);
    }

    private Route route_describe() {
        Route route = new Route(
                "rest/describe", "OPTIONS", "https://api.dropboxapi.com/2", "/point", 200);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        return route;
    }

    public void login(LoginArg arg) {
        transport.call(route_login(), arg, null);
    }

    /** Calls {@link #login} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> loginAsync(LoginArg arg) {
        return transport.callAsync(route_login(), arg, null);
    }

    /** Calls {@link #login}, and also returns the response's status and headers. */
    public RouteResponse<Void> loginWithResponse(LoginArg arg) {
        return transport.respond(route_login(), arg, null);
    }

    /** Calls {@link #loginWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> loginWithResponseAsync(LoginArg arg) {
        return transport.respondAsync(route_login(), arg, null);
    }

    private Route route_login() {
        Route route = new Route(
                "rest/login", "POST", "https://api.dropboxapi.com/2", "/login", 303);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(LoginArg.CODEC).body(Route.Body.FORM).parameters(
                new Route.Parameter().key("user").name("user").place(Route.Place.FORM),
                new Route.Parameter().key("scopes").name("scopes").place(Route.Place.FORM)));
        return route;
    }

    /**
     * @throws ItemErrorException if the route responds with its own error
     */
    public Stamp probe(ItemArg arg) {
        return transport.call(route_probe(), arg, null);
    }

    /** Calls {@link #probe} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Stamp> probeAsync(ItemArg arg) {
        return transport.callAsync(route_probe(), arg, null);
    }

    /** Calls {@link #probe}, and also returns the response's status and headers. */
    public RouteResponse<Stamp> probeWithResponse(ItemArg arg) {
        return transport.respond(route_probe(), arg, null);
    }

    /** Calls {@link #probeWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Stamp>> probeWithResponseAsync(ItemArg arg) {
        return transport.respondAsync(route_probe(), arg, null);
    }

    private Route route_probe() {
        Route route = new Route(
                "rest/probe", "HEAD", "https://api.dropboxapi.com/2", "/items/{id}", 200);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        route.request(new Route.Message().codec(ItemArg.CODEC).parameters(
                new Route.Parameter().key("id").name("id").place(Route.Place.PATH).isLiteral(),
                new Route.Parameter().key("trace").name("X-Trace").place(Route.Place.HEADER).join(",")));
        route.response(new Route.Message().codec(Stamp.CODEC).parameters(
                new Route.Parameter().key("size").name("X-Size").place(Route.Place.HEADER).isLiteral()));
        route.failure(new Route.Failure().codec(ItemError.CODEC).exception(ItemErrorException::new).statuses(404, 409));
        return route;
    }

    public Replacement replace(Replacement arg) {
        return transport.call(route_replace(), arg, null);
    }

    /** Calls {@link #replace} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Replacement> replaceAsync(Replacement arg) {
        return transport.callAsync(route_replace(), arg, null);
    }

    /** Calls {@link #replace}, and also returns the response's status and headers. */
    public RouteResponse<Replacement> replaceWithResponse(Replacement arg) {
        return transport.respond(route_replace(), arg, null);
    }

    /** Calls {@link #replaceWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Replacement>> replaceWithResponseAsync(Replacement arg) {
        return transport.respondAsync(route_replace(), arg, null);
    }

    private Route route_replace() {
        Route route = new Route(
                "rest/replace", "PUT", "https://api.dropboxapi.com/2", "/point", 200);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        route.request(new Route.Message().codec(Replacement.CODEC).body(Route.Body.FIELD).key("point").parameters(
                new Route.Parameter().key("id").name("X-Id").place(Route.Place.HEADER).isLiteral()));
        route.response(new Route.Message().codec(Replacement.CODEC).body(Route.Body.FIELD).key("point").parameters(
                new Route.Parameter().key("id").name("X-Id").place(Route.Place.HEADER).isLiteral()));
        return route;
    }

    public Found search(SearchArg arg) {
        return transport.call(route_search(), arg, null);
    }

    /** Calls {@link #search} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Found> searchAsync(SearchArg arg) {
        return transport.callAsync(route_search(), arg, null);
    }

    /** Calls {@link #search}, and also returns the response's status and headers. */
    public RouteResponse<Found> searchWithResponse(SearchArg arg) {
        return transport.respond(route_search(), arg, null);
    }

    /** Calls {@link #searchWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Found>> searchWithResponseAsync(SearchArg arg) {
        return transport.respondAsync(route_search(), arg, null);
    }

    /** Returns all pages of {@link #search}, fetched as needed. */
    public Pages<Found> searchPages(SearchArg arg) {
        return transport.pages(route_search(), arg);
    }

    /** Returns all items of {@link #search}, fetched as needed. */
    public Pages<String> searchItems(SearchArg arg) {
        return transport.items(route_search(), arg);
    }

    private Route route_search() {
        Route route = new Route(
                "rest/search", "GET", "https://api.dropboxapi.com/2", "/items", 200);
        route.credentials(Route.Scheme.BEARER);
        route.idempotent();
        route.request(new Route.Message().codec(SearchArg.CODEC).parameters(
                new Route.Parameter().key("text").name("text").place(Route.Place.QUERY),
                new Route.Parameter().key("exact").name("exact").place(Route.Place.QUERY).isLiteral(),
                new Route.Parameter().key("order").name("order").place(Route.Place.QUERY),
                new Route.Parameter().key("since").name("since").place(Route.Place.QUERY),
                new Route.Parameter().key("commas").name("commas").place(Route.Place.QUERY).join(",").isLiteral(),
                new Route.Parameter().key("spaces").name("spaces").place(Route.Place.QUERY).join(" "),
                new Route.Parameter().key("tabs").name("tabs").place(Route.Place.QUERY).join("\u0009").isLiteral(),
                new Route.Parameter().key("pipes").name("pipes").place(Route.Place.QUERY).join("|"),
                new Route.Parameter().key("repeated").name("repeated").place(Route.Place.QUERY),
                new Route.Parameter().key("pageToken").name("pageToken").place(Route.Place.QUERY).isLiteral()));
        route.response(new Route.Message().codec(Found.CODEC).body(Route.Body.JSON).parameters(
                new Route.Parameter().key("total").name("X-Total").place(Route.Place.HEADER).isLiteral()));
        route.paging(new Route.Paging().items("names").cursor("next").more("has_more").param("pageToken").endsByDefault());
        return route;
    }

    public List<Move> steer(Move arg) {
        return transport.call(route_steer(), arg, null);
    }

    /** Calls {@link #steer} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<List<Move>> steerAsync(Move arg) {
        return transport.callAsync(route_steer(), arg, null);
    }

    /** Calls {@link #steer}, and also returns the response's status and headers. */
    public RouteResponse<List<Move>> steerWithResponse(Move arg) {
        return transport.respond(route_steer(), arg, null);
    }

    /** Calls {@link #steerWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<List<Move>>> steerWithResponseAsync(Move arg) {
        return transport.respondAsync(route_steer(), arg, null);
    }

    private Route route_steer() {
        Route route = new Route(
                "rest/steer", "PATCH", "https://api.dropboxapi.com/2", "/point", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Move.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Shapes.list(Move.CODEC)).body(Route.Body.JSON));
        return route;
    }

    public Blob swapBlob(Blob arg) {
        return transport.call(route_swapBlob(), arg, null);
    }

    /** Calls {@link #swapBlob} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Blob> swapBlobAsync(Blob arg) {
        return transport.callAsync(route_swapBlob(), arg, null);
    }

    /** Calls {@link #swapBlob}, and also returns the response's status and headers. */
    public RouteResponse<Blob> swapBlobWithResponse(Blob arg) {
        return transport.respond(route_swapBlob(), arg, null);
    }

    /** Calls {@link #swapBlobWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Blob>> swapBlobWithResponseAsync(Blob arg) {
        return transport.respondAsync(route_swapBlob(), arg, null);
    }

    private Route route_swapBlob() {
        Route route = new Route(
                "rest/swap_blob", "PUT", "https://api.dropboxapi.com/2", "/blob", 200);
        route.credentials(Route.Scheme.BEARER);
        route.accept("*/*");
        route.idempotent();
        route.request(new Route.Message().codec(Blob.CODEC).body(Route.Body.BYTES).key("content").parameters(
                new Route.Parameter().key("etag").name("ETag").place(Route.Place.HEADER)));
        route.response(new Route.Message().codec(Blob.CODEC).body(Route.Body.BYTES).key("content").parameters(
                new Route.Parameter().key("etag").name("ETag").place(Route.Place.HEADER)));
        return route;
    }
}
