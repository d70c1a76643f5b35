package runtime;

import java.net.URI;
import java.util.List;

/**
 * A request that is encoded and checked, so that a call can send it.
 *
 * @param sources what gives the credentials of each attempt
 * @param hop where each attempt starts
 */
record Prepared(
        Transport transport,
        Route route,
        Outgoing outgoing,
        RequestHead head,
        List<Keyring.Source> sources,
        Hop hop) {
    static Prepared of(Transport transport, Route route, Object arg, Upload upload) {
        Outgoing outgoing = ValidationException.guard(
                route.name, () -> new Outgoing(transport, route, arg, upload));
        RequestHead head = new RequestHead(transport, route, outgoing);
        List<Keyring.Source> sources = transport.keyring.choose(transport, route);
        return new Prepared(
                transport, route, outgoing, head, sources,
                Hop.first(outgoing.uri, route, outgoing));
    }

    Prepared from(Hop start) {
        return new Prepared(transport, route, outgoing, head, sources, start);
    }

    /** Returns the same request for another URL on its origin. */
    Prepared at(URI url) {
        return from(Hop.first(url, route, outgoing));
    }

    Prepared withHeader(String name, String value) {
        return new Prepared(transport, route, outgoing, head.with(name, value), sources, hop);
    }
}
