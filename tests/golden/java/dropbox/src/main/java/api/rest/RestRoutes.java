package api.rest;

import api.runtime.Pages;
import api.runtime.Route;
import api.runtime.Shapes;
import api.runtime.Transport;
import api.values.Move;
import api.values.Point;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code rest}. */
public final class RestRoutes {
    private final Transport transport;

    /** It is for generated code: get one from the client. */
    public RestRoutes(Transport transport) {
        this.transport = transport;
    }

    public void attach(AttachArg arg) {
        transport.call(route_attach(), arg, null);
    }

    /** As {@link #attach}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Void> attachAsync(AttachArg arg) {
        return transport.callAsync(route_attach(), arg, null);
    }

    private Route route_attach() {
        Route route = new Route(
                "rest/attach", "POST", "https://api.dropboxapi.com/2", "/photos", 202);
        route.takesToken();
        route.request.of(AttachArg.CODEC, Route.Body.MULTIPART, null);
        route.request.parameter(Route.Place.FORM, "caption", "caption", null, false);
        route.request.parameter(Route.Place.FORM, "photo", "photo", null, false);
        route.request.parameter(Route.Place.FORM, "thumbnails", "thumbnails", null, false);
        return route;
    }

    /**
     * @throws ItemErrorException if the route answers with its own error
     */
    public Point create(CreateArg arg) {
        return transport.call(route_create(), arg, null);
    }

    /** As {@link #create}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Point> createAsync(CreateArg arg) {
        return transport.callAsync(route_create(), arg, null);
    }

    private Route route_create() {
        Route route = new Route(
                "rest/create", "POST", "https://api.dropboxapi.com/2", "/shelves/{shelf_name}/items", 201);
        route.takesToken();
        route.request.of(CreateArg.CODEC, Route.Body.JSON, null);
        route.request.parameter(Route.Place.PATH, "shelf_name", "shelf", null, false);
        route.request.parameter(Route.Place.QUERY, "dry_run", "dry_run", null, true);
        route.response.of(Point.CODEC, Route.Body.JSON, null);
        route.error(ItemError.CODEC, ItemErrorException::new, false, 404, 409);
        return route;
    }

    /**
     * @throws ItemErrorException if the route answers with its own error
     */
    public void delete(ItemArg arg) {
        transport.call(route_delete(), arg, null);
    }

    /** As {@link #delete}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Void> deleteAsync(ItemArg arg) {
        return transport.callAsync(route_delete(), arg, null);
    }

    private Route route_delete() {
        Route route = new Route(
                "rest/delete", "DELETE", "https://api.dropboxapi.com/2", "/items/{id}.json", 204);
        route.takesToken();
        route.idempotent();
        route.request.of(ItemArg.CODEC, Route.Body.NONE, null);
        route.request.parameter(Route.Place.PATH, "id", "id", null, true);
        route.request.parameter(Route.Place.HEADER, "X-Trace", "trace", ",", false);
        route.error(ItemError.CODEC, ItemErrorException::new, false, 404, 409);
        return route;
    }

    public void describe() {
        transport.call(route_describe(), null, null);
    }

    /** As {@link #describe}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Void> describeAsync() {
        return transport.callAsync(route_describe(), null, null);
    }

    private Route route_describe() {
        Route route = new Route(
                "rest/describe", "OPTIONS", "https://api.dropboxapi.com/2", "/point", 200);
        route.takesToken();
        route.idempotent();
        return route;
    }

    public void login(LoginArg arg) {
        transport.call(route_login(), arg, null);
    }

    /** As {@link #login}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Void> loginAsync(LoginArg arg) {
        return transport.callAsync(route_login(), arg, null);
    }

    private Route route_login() {
        Route route = new Route(
                "rest/login", "POST", "https://api.dropboxapi.com/2", "/login", 303);
        route.takesToken();
        route.request.of(LoginArg.CODEC, Route.Body.FORM, null);
        route.request.parameter(Route.Place.FORM, "user", "user", null, false);
        route.request.parameter(Route.Place.FORM, "scopes", "scopes", null, false);
        return route;
    }

    /**
     * @throws ItemErrorException if the route answers with its own error
     */
    public Stamp probe(ItemArg arg) {
        return transport.call(route_probe(), arg, null);
    }

    /** As {@link #probe}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Stamp> probeAsync(ItemArg arg) {
        return transport.callAsync(route_probe(), arg, null);
    }

    private Route route_probe() {
        Route route = new Route(
                "rest/probe", "HEAD", "https://api.dropboxapi.com/2", "/items/{id}", 200);
        route.takesToken();
        route.idempotent();
        route.request.of(ItemArg.CODEC, Route.Body.NONE, null);
        route.request.parameter(Route.Place.PATH, "id", "id", null, true);
        route.request.parameter(Route.Place.HEADER, "X-Trace", "trace", ",", false);
        route.response.of(Stamp.CODEC, Route.Body.NONE, null);
        route.response.parameter(Route.Place.HEADER, "X-Size", "size", null, true);
        route.error(ItemError.CODEC, ItemErrorException::new, false, 404, 409);
        return route;
    }

    public Replacement replace(Replacement arg) {
        return transport.call(route_replace(), arg, null);
    }

    /** As {@link #replace}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Replacement> replaceAsync(Replacement arg) {
        return transport.callAsync(route_replace(), arg, null);
    }

    private Route route_replace() {
        Route route = new Route(
                "rest/replace", "PUT", "https://api.dropboxapi.com/2", "/point", 200);
        route.takesToken();
        route.idempotent();
        route.request.of(Replacement.CODEC, Route.Body.JSON, "point");
        route.request.parameter(Route.Place.HEADER, "X-Id", "id", null, true);
        route.response.of(Replacement.CODEC, Route.Body.JSON, "point");
        route.response.parameter(Route.Place.HEADER, "X-Id", "id", null, true);
        return route;
    }

    public Found search(SearchArg arg) {
        return transport.call(route_search(), arg, null);
    }

    /** As {@link #search}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Found> searchAsync(SearchArg arg) {
        return transport.callAsync(route_search(), arg, null);
    }

    /** All the pages of {@link #search}, asked for as they are needed. */
    public Pages<Found> searchPages(SearchArg arg) {
        return transport.pages(route_search(), arg);
    }

    /** All the items of {@link #search}, asked for as they are needed. */
    public Pages<String> searchItems(SearchArg arg) {
        return transport.items(route_search(), arg);
    }

    private Route route_search() {
        Route route = new Route(
                "rest/search", "GET", "https://api.dropboxapi.com/2", "/items", 200);
        route.takesToken();
        route.idempotent();
        route.request.of(SearchArg.CODEC, Route.Body.NONE, null);
        route.request.parameter(Route.Place.QUERY, "text", "text", null, false);
        route.request.parameter(Route.Place.QUERY, "exact", "exact", null, true);
        route.request.parameter(Route.Place.QUERY, "order", "order", null, false);
        route.request.parameter(Route.Place.QUERY, "since", "since", null, false);
        route.request.parameter(Route.Place.QUERY, "commas", "commas", ",", true);
        route.request.parameter(Route.Place.QUERY, "spaces", "spaces", " ", false);
        route.request.parameter(Route.Place.QUERY, "tabs", "tabs", "\u0009", true);
        route.request.parameter(Route.Place.QUERY, "pipes", "pipes", "|", false);
        route.request.parameter(Route.Place.QUERY, "repeated", "repeated", null, false);
        route.request.parameter(Route.Place.QUERY, "pageToken", "pageToken", null, true);
        route.response.of(Found.CODEC, Route.Body.JSON, null);
        route.response.parameter(Route.Place.HEADER, "X-Total", "total", null, true);
        route.paging("names", "next", "has_more", "pageToken", null);
        return route;
    }

    public List<Move> steer(Move arg) {
        return transport.call(route_steer(), arg, null);
    }

    /** As {@link #steer}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<List<Move>> steerAsync(Move arg) {
        return transport.callAsync(route_steer(), arg, null);
    }

    private Route route_steer() {
        Route route = new Route(
                "rest/steer", "PATCH", "https://api.dropboxapi.com/2", "/point", 200);
        route.takesToken();
        route.request.of(Move.CODEC, Route.Body.JSON, null);
        route.response.of(Shapes.list(Move.CODEC), Route.Body.JSON, null);
        return route;
    }

    public Blob swapBlob(Blob arg) {
        return transport.call(route_swapBlob(), arg, null);
    }

    /** As {@link #swapBlob}, without blocking. Cancelling the future ends the call. */
    public CompletableFuture<Blob> swapBlobAsync(Blob arg) {
        return transport.callAsync(route_swapBlob(), arg, null);
    }

    private Route route_swapBlob() {
        Route route = new Route(
                "rest/swap_blob", "PUT", "https://api.dropboxapi.com/2", "/blob", 200);
        route.takesToken();
        route.idempotent();
        route.request.of(Blob.CODEC, Route.Body.BYTES, "content");
        route.request.parameter(Route.Place.HEADER, "ETag", "etag", null, false);
        route.response.of(Blob.CODEC, Route.Body.BYTES, "content");
        route.response.parameter(Route.Place.HEADER, "ETag", "etag", null, false);
        return route;
    }
}
