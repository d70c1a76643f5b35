package api.store;

import api.runtime.Download;
import api.runtime.Pages;
import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Transport;
import api.runtime.Upload;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code store}. */
public final class StoreRoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public StoreRoutes(Transport transport) {
        this.transport = transport;
    }

    /**
     * @throws StoreErrorException if the route responds with its own error
     */
    public Listing browse(Entry arg) {
        return transport.call(route_browse(), arg, null);
    }

    /** Calls {@link #browse} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Listing> browseAsync(Entry arg) {
        return transport.callAsync(route_browse(), arg, null);
    }

    /** Calls {@link #browse}, and also returns the response's status and headers. */
    public RouteResponse<Listing> browseWithResponse(Entry arg) {
        return transport.respond(route_browse(), arg, null);
    }

    /** Calls {@link #browseWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Listing>> browseWithResponseAsync(Entry arg) {
        return transport.respondAsync(route_browse(), arg, null);
    }

    /** Returns all pages of {@link #browse}, fetched as needed. */
    public Pages<Listing> browsePages(Entry arg) {
        return transport.pages(route_browse(), arg);
    }

    /** Returns all items of {@link #browse}, fetched as needed. */
    public Pages<Entry> browseItems(Entry arg) {
        return transport.items(route_browse(), arg);
    }

    private Route route_browse() {
        Route route = new Route(
                "store/browse", "POST", "https://api.dropboxapi.com/2", "/store/browse", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Entry.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Listing.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(StoreError.CODEC).exception(StoreErrorException::new).statuses(403, 404, 409).wrapped().knownOnly(403));
        route.paging(new Route.Paging().items("entries").cursor("cursor").more("has_more").param("cursor").next(this::route_browseContinue));
        return route;
    }

    /**
     * @throws ContinueErrorException if the route responds with its own error
     */
    public Listing browseContinue(Cursor arg) {
        return transport.call(route_browseContinue(), arg, null);
    }

    /** Calls {@link #browseContinue} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Listing> browseContinueAsync(Cursor arg) {
        return transport.callAsync(route_browseContinue(), arg, null);
    }

    /** Calls {@link #browseContinue}, and also returns the response's status and headers. */
    public RouteResponse<Listing> browseContinueWithResponse(Cursor arg) {
        return transport.respond(route_browseContinue(), arg, null);
    }

    /** Calls {@link #browseContinueWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Listing>> browseContinueWithResponseAsync(Cursor arg) {
        return transport.respondAsync(route_browseContinue(), arg, null);
    }

    private Route route_browseContinue() {
        Route route = new Route(
                "store/browse/continue", "POST", "https://api.dropboxapi.com/2", "/store/browse/continue", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Cursor.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Listing.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(ContinueError.CODEC).exception(ContinueErrorException::new).statuses(403, 404, 409).wrapped());
        return route;
    }

    public ChangePage changes() {
        return transport.call(route_changes(), null, null);
    }

    /** Calls {@link #changes} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<ChangePage> changesAsync() {
        return transport.callAsync(route_changes(), null, null);
    }

    /** Calls {@link #changes}, and also returns the response's status and headers. */
    public RouteResponse<ChangePage> changesWithResponse() {
        return transport.respond(route_changes(), null, null);
    }

    /** Calls {@link #changesWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<ChangePage>> changesWithResponseAsync() {
        return transport.respondAsync(route_changes(), null, null);
    }

    /** Returns all pages of {@link #changes}, fetched as needed. */
    public Pages<ChangePage> changesPages() {
        return transport.pages(route_changes(), null);
    }

    private Route route_changes() {
        Route route = new Route(
                "store/changes", "POST", "https://api.dropboxapi.com/2", "/store/changes", 200);
        route.credentials(Route.Scheme.BEARER);
        route.response(new Route.Message().codec(ChangePage.CODEC).body(Route.Body.JSON));
        route.paging(new Route.Paging().cursor("cursor").param("cursor").next(this::route_changesContinue));
        return route;
    }

    public ChangePage changesContinue(Cursor arg) {
        return transport.call(route_changesContinue(), arg, null);
    }

    /** Calls {@link #changesContinue} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<ChangePage> changesContinueAsync(Cursor arg) {
        return transport.callAsync(route_changesContinue(), arg, null);
    }

    /** Calls {@link #changesContinue}, and also returns the response's status and headers. */
    public RouteResponse<ChangePage> changesContinueWithResponse(Cursor arg) {
        return transport.respond(route_changesContinue(), arg, null);
    }

    /** Calls {@link #changesContinueWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<ChangePage>> changesContinueWithResponseAsync(Cursor arg) {
        return transport.respondAsync(route_changesContinue(), arg, null);
    }

    private Route route_changesContinue() {
        Route route = new Route(
                "store/changes/continue", "POST", "https://api.dropboxapi.com/2", "/store/changes/continue", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Cursor.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(ChangePage.CODEC).body(Route.Body.JSON));
        return route;
    }

    public void checkApp() {
        transport.call(route_checkApp(), null, null);
    }

    /** Calls {@link #checkApp} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Void> checkAppAsync() {
        return transport.callAsync(route_checkApp(), null, null);
    }

    /** Calls {@link #checkApp}, and also returns the response's status and headers. */
    public RouteResponse<Void> checkAppWithResponse() {
        return transport.respond(route_checkApp(), null, null);
    }

    /** Calls {@link #checkAppWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Void>> checkAppWithResponseAsync() {
        return transport.respondAsync(route_checkApp(), null, null);
    }

    private Route route_checkApp() {
        Route route = new Route(
                "store/check_app", "POST", "https://api.dropboxapi.com/2", "/store/check_app", 200);
        route.credentials(Route.Scheme.BASIC);
        return route;
    }

    /**
     * @throws StoreErrorException if the route responds with its own error
     */
    public Download<Entry> download(Entry arg) {
        return transport.call(route_download(), arg, null);
    }

    /** Calls {@link #download} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Download<Entry>> downloadAsync(Entry arg) {
        return transport.callAsync(route_download(), arg, null);
    }

    /** Calls {@link #download}, and also returns the response's status and headers. */
    public RouteResponse<Download<Entry>> downloadWithResponse(Entry arg) {
        return transport.respond(route_download(), arg, null);
    }

    /** Calls {@link #downloadWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Download<Entry>>> downloadWithResponseAsync(Entry arg) {
        return transport.respondAsync(route_download(), arg, null);
    }

    private Route route_download() {
        Route route = new Route(
                "store/download", "POST", "https://content.dropboxapi.com/2", "/store/download", 200);
        route.credentials(Route.Scheme.BEARER);
        route.accept("*/*");
        route.request(new Route.Message().codec(Entry.CODEC).header("Dropbox-API-Arg"));
        route.response(new Route.Message().codec(Entry.CODEC).header("Dropbox-API-Result").body(Route.Body.STREAM));
        route.failure(new Route.Failure().codec(StoreError.CODEC).exception(StoreErrorException::new).statuses(403, 404, 409).wrapped().knownOnly(403));
        return route;
    }

    public Download<Void> export() {
        return transport.call(route_export(), null, null);
    }

    /** Calls {@link #export} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Download<Void>> exportAsync() {
        return transport.callAsync(route_export(), null, null);
    }

    /** Calls {@link #export}, and also returns the response's status and headers. */
    public RouteResponse<Download<Void>> exportWithResponse() {
        return transport.respond(route_export(), null, null);
    }

    /** Calls {@link #exportWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Download<Void>>> exportWithResponseAsync() {
        return transport.respondAsync(route_export(), null, null);
    }

    private Route route_export() {
        Route route = new Route(
                "store/export", "POST", "https://api.dropboxapi.com/2", "/store/export", 200);
        route.credentials(Route.Scheme.BEARER, Route.Scheme.BASIC);
        route.accept("*/*");
        route.response(new Route.Message().body(Route.Body.STREAM));
        return route;
    }

    public Entry status() {
        return transport.call(route_status(), null, null);
    }

    /** Calls {@link #status} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Entry> statusAsync() {
        return transport.callAsync(route_status(), null, null);
    }

    /** Calls {@link #status}, and also returns the response's status and headers. */
    public RouteResponse<Entry> statusWithResponse() {
        return transport.respond(route_status(), null, null);
    }

    /** Calls {@link #statusWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Entry>> statusWithResponseAsync() {
        return transport.respondAsync(route_status(), null, null);
    }

    private Route route_status() {
        Route route = new Route(
                "store/status", "POST", "https://notify.dropboxapi.com/2", "/store/status", 200);
        route.response(new Route.Message().codec(Entry.CODEC).body(Route.Body.JSON));
        return route;
    }

    /**
     * Needs the scope {@code files.write}.
     *
     * @throws StoreErrorException if the route responds with its own error
     */
    public Entry upload(Entry arg, Upload content) {
        return transport.call(route_upload(), arg, content);
    }

    /** Calls {@link #upload} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Entry> uploadAsync(Entry arg, Upload content) {
        return transport.callAsync(route_upload(), arg, content);
    }

    /** Calls {@link #upload}, and also returns the response's status and headers. */
    public RouteResponse<Entry> uploadWithResponse(Entry arg, Upload content) {
        return transport.respond(route_upload(), arg, content);
    }

    /** Calls {@link #uploadWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Entry>> uploadWithResponseAsync(Entry arg, Upload content) {
        return transport.respondAsync(route_upload(), arg, content);
    }

    private Route route_upload() {
        Route route = new Route(
                "store/upload", "POST", "https://content.dropboxapi.com/2", "/store/upload", 200);
        route.credentials(Route.Scheme.BEARER);
        route.request(new Route.Message().codec(Entry.CODEC).header("Dropbox-API-Arg").body(Route.Body.STREAM));
        route.response(new Route.Message().codec(Entry.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(StoreError.CODEC).exception(StoreErrorException::new).statuses(403, 404, 409).wrapped().knownOnly(403));
        return route;
    }
}
