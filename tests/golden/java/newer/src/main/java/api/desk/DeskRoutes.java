package api.desk;

import api.runtime.ApiStream;
import api.runtime.Pages;
import api.runtime.Route;
import api.runtime.RouteResponse;
import api.runtime.Shapes;
import api.runtime.StreamShapes;
import api.runtime.Transport;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The routes of the namespace {@code desk}. */
public final class DeskRoutes {
    private final Transport transport;

    /** For generated code only. Get an instance from {@code ApiClient} instead. */
    public DeskRoutes(Transport transport) {
        this.transport = transport;
    }

    /**
     * Needs the credentials {@code oauth} with the scope {@code files}.
     *
     * @throws ProblemException if the route responds with its own error
     */
    public Attached attach(AttachArg arg) {
        return transport.call(route_attach(), arg, null);
    }

    /** Calls {@link #attach} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Attached> attachAsync(AttachArg arg) {
        return transport.callAsync(route_attach(), arg, null);
    }

    /** Calls {@link #attach}, and also returns the response's status and headers. */
    public RouteResponse<Attached> attachWithResponse(AttachArg arg) {
        return transport.respond(route_attach(), arg, null);
    }

    /** Calls {@link #attachWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Attached>> attachWithResponseAsync(AttachArg arg) {
        return transport.respondAsync(route_attach(), arg, null);
    }

    private Route route_attach() {
        Route route = new Route(
                "desk/attach", "POST", "https://api.example.com/v1", "/attachments", 200);
        route.security(
                new Route.Requirement().schemes("oauth").scopes("files"));
        route.idempotencyKey("Idempotency-Key");
        route.timeout(new Route.Timeout().seconds(300.0));
        route.accept("*/*, application/json, text/html");
        route.idempotent();
        route.request(new Route.Message().codec(AttachArg.CODEC).body(Route.Body.MULTIPART).parameters(
                new Route.Parameter().key("file").name("file").place(Route.Place.FORM).hasFiles(),
                new Route.Parameter().key("labels").name("labels").place(Route.Place.FORM).encoding(Route.Encoding.DEEP),
                new Route.Parameter().key("locale").name("locale").place(Route.Place.COOKIE)));
        route.response(new Route.Message().codec(Attached.CODEC));
        route.results(
                new Route.Case().first(200).last(200).tagKey(".tag").tag("thumbnail").nested().message(new Route.Message().codec(Shapes.FILE).body(Route.Body.FILE)),
                new Route.Case().first(202).last(202).tagKey(".tag").tag("scanning").nested());
        route.failure(new Route.Failure().codec(Problem.CODEC).exception(ProblemException::new).cases(
                new Route.Case().first(300).last(599).tagKey(".tag").tag("failed").nested().message(new Route.Message().codec(ErrorPage.CODEC).body(Route.Body.TEXT).mediaType("text/html"))));
        return route;
    }

    /** Needs the credentials {@code key}. */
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
                "desk/create", "POST", "https://api.example.com/v1", "/desk/create", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.request(new Route.Message().codec(TicketInput.CODEC).body(Route.Body.JSON));
        route.response(new Route.Message().codec(Ticket.CODEC).body(Route.Body.JSON));
        return route;
    }

    /**
     * Needs the credentials {@code key}.
     *
     * <p>The call returns when the stream starts. Read it to its end, or close it.
     *
     * @throws ProblemException if the route responds with its own error
     */
    public Exported export(ExportArg arg) {
        return transport.call(route_export(), arg, null);
    }

    /** Calls {@link #export} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Exported> exportAsync(ExportArg arg) {
        return transport.callAsync(route_export(), arg, null);
    }

    /** Calls {@link #export}, and also returns the response's status and headers. */
    public RouteResponse<Exported> exportWithResponse(ExportArg arg) {
        return transport.respond(route_export(), arg, null);
    }

    /** Calls {@link #exportWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Exported>> exportWithResponseAsync(ExportArg arg) {
        return transport.respondAsync(route_export(), arg, null);
    }

    private Route route_export() {
        Route route = new Route(
                "desk/export", "GET", "https://api.example.com/v1", "/export", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.accept("application/x-ndjson, application/jsonl, text/html");
        route.idempotent();
        route.request(new Route.Message().codec(ExportArg.CODEC).parameters(
                new Route.Parameter().key("offset").name("offset").place(Route.Place.QUERY).isLiteral()));
        route.response(new Route.Message().codec(Exported.CODEC).body(Route.Body.LINES).stream(new StreamShapes.ItemStream().item(Change.CODEC)).key("changes").parameters(
                new Route.Parameter().key("count").name("X-Count").place(Route.Place.HEADER).isLiteral()));
        route.failure(new Route.Failure().codec(Problem.CODEC).exception(ProblemException::new).cases(
                new Route.Case().first(300).last(599).tagKey(".tag").tag("failed").nested().message(new Route.Message().codec(ErrorPage.CODEC).body(Route.Body.TEXT).mediaType("text/html"))));
        return route;
    }

    /**
     * Needs the credentials {@code key}.
     *
     * @throws ProblemException if the route responds with its own error
     */
    public Past history(ExportArg arg) {
        return transport.call(route_history(), arg, null);
    }

    /** Calls {@link #history} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<Past> historyAsync(ExportArg arg) {
        return transport.callAsync(route_history(), arg, null);
    }

    /** Calls {@link #history}, and also returns the response's status and headers. */
    public RouteResponse<Past> historyWithResponse(ExportArg arg) {
        return transport.respond(route_history(), arg, null);
    }

    /** Calls {@link #historyWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<Past>> historyWithResponseAsync(ExportArg arg) {
        return transport.respondAsync(route_history(), arg, null);
    }

    /** Returns all pages of {@link #history}, fetched as needed. */
    public Pages<Past> historyPages(ExportArg arg) {
        return transport.pages(route_history(), arg);
    }

    /** Returns all items of {@link #history}, fetched as needed. */
    public Pages<Change> historyItems(ExportArg arg) {
        return transport.items(route_history(), arg);
    }

    private Route route_history() {
        Route route = new Route(
                "desk/history", "GET", "https://api.example.com/v1", "/history", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.accept("application/json, text/html");
        route.idempotent();
        route.request(new Route.Message().codec(ExportArg.CODEC).parameters(
                new Route.Parameter().key("offset").name("offset").place(Route.Place.QUERY).isLiteral()));
        route.response(new Route.Message().codec(Past.CODEC).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(Problem.CODEC).exception(ProblemException::new).cases(
                new Route.Case().first(300).last(599).tagKey(".tag").tag("failed").nested().message(new Route.Message().codec(ErrorPage.CODEC).body(Route.Body.TEXT).mediaType("text/html"))));
        route.paging(new Route.Paging().kind(Route.PagingKind.OFFSET).items("changes").bound("total").boundIn("counts").param("offset"));
        return route;
    }

    /** Needs the credentials {@code key}. */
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
                "desk/list", "POST", "https://api.example.com/v1", "/desk/list", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.response(new Route.Message().codec(TicketPage.CODEC).body(Route.Body.JSON));
        return route;
    }

    /**
     * Needs the credentials {@code key}.
     *
     * @throws ProblemException if the route responds with its own error
     */
    public List<Change> listChanges() {
        return transport.call(route_listChanges(), null, null);
    }

    /** Calls {@link #listChanges} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<List<Change>> listChangesAsync() {
        return transport.callAsync(route_listChanges(), null, null);
    }

    /** Calls {@link #listChanges}, and also returns the response's status and headers. */
    public RouteResponse<List<Change>> listChangesWithResponse() {
        return transport.respond(route_listChanges(), null, null);
    }

    /** Calls {@link #listChangesWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<List<Change>>> listChangesWithResponseAsync() {
        return transport.respondAsync(route_listChanges(), null, null);
    }

    /** Returns all pages of {@link #listChanges}, fetched as needed. */
    public Pages<List<Change>> listChangesPages() {
        return transport.pages(route_listChanges(), null);
    }

    /** Returns all items of {@link #listChanges}, fetched as needed. */
    public Pages<Change> listChangesItems() {
        return transport.items(route_listChanges(), null);
    }

    private Route route_listChanges() {
        Route route = new Route(
                "desk/list_changes", "GET", "https://api.example.com/v1", "/changes", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.accept("application/json, text/html");
        route.idempotent();
        route.response(new Route.Message().codec(Shapes.list(Change.CODEC)).body(Route.Body.JSON));
        route.failure(new Route.Failure().codec(Problem.CODEC).exception(ProblemException::new).cases(
                new Route.Case().first(300).last(599).tagKey(".tag").tag("failed").nested().message(new Route.Message().codec(ErrorPage.CODEC).body(Route.Body.TEXT).mediaType("text/html"))));
        route.paging(new Route.Paging().kind(Route.PagingKind.LINK).isList());
        return route;
    }

    /** Needs the credentials {@code key}. */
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
                "desk/update", "PATCH", "https://api.example.com/v1", "/tickets/{id}", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.request(new Route.Message().codec(UpdateArg.CODEC).body(Route.Body.JSON).mediaType("application/merge-patch+json").parameters(
                new Route.Parameter().key("id").name("id").place(Route.Place.PATH).isLiteral()));
        route.response(new Route.Message().codec(Ticket.CODEC).body(Route.Body.JSON));
        return route;
    }

    /**
     * Needs the credentials {@code key}.
     *
     * <p>The call returns when the stream starts. Read it to its end, or close it.
     *
     * @throws ProblemException if the route responds with its own error
     */
    public ApiStream<Change> watch(WatchArg arg) {
        return transport.call(route_watch(), arg, null);
    }

    /** Calls {@link #watch} without blocking. Cancelling the future cancels the call. */
    public CompletableFuture<ApiStream<Change>> watchAsync(WatchArg arg) {
        return transport.callAsync(route_watch(), arg, null);
    }

    /** Calls {@link #watch}, and also returns the response's status and headers. */
    public RouteResponse<ApiStream<Change>> watchWithResponse(WatchArg arg) {
        return transport.respond(route_watch(), arg, null);
    }

    /** Calls {@link #watchWithResponse} without blocking. */
    public CompletableFuture<RouteResponse<ApiStream<Change>>> watchWithResponseAsync(WatchArg arg) {
        return transport.respondAsync(route_watch(), arg, null);
    }

    private Route route_watch() {
        Route route = new Route(
                "desk/watch", "GET", "https://api.example.com/v1", "/changes", 200);
        route.security(
                new Route.Requirement().schemes("key"));
        route.accept("text/event-stream, text/html");
        route.idempotent();
        route.request(new Route.Message().codec(WatchArg.CODEC).parameters(
                new Route.Parameter().key("stream").name("stream").place(Route.Place.QUERY).isLiteral()));
        route.response(new Route.Message().codec(StreamShapes.of(Change.CODEC)).body(Route.Body.EVENTS).stream(new StreamShapes.ItemStream().item(Change.CODEC).end("[DONE]").tagKey(".tag").events(
                new StreamShapes.NamedEvent().name("closed").data(StreamShapes.EventData.NESTED),
                new StreamShapes.NamedEvent().name("ping").data(StreamShapes.EventData.VOID))));
        route.failure(new Route.Failure().codec(Problem.CODEC).exception(ProblemException::new).cases(
                new Route.Case().first(300).last(599).tagKey(".tag").tag("failed").nested().message(new Route.Message().codec(ErrorPage.CODEC).body(Route.Body.TEXT).mediaType("text/html"))));
        return route;
    }
}
