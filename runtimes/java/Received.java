package runtime;

import java.net.URI;
import java.net.http.HttpResponse;
import java.util.List;

/**
 * A successful response, with what a stream or a pager needs to go on from it.
 *
 * @param request the request that a retry would repeat
 * @param url where the response came from, after any redirects
 * @param sent every credential that the call has sent
 */
record Received(Prepared request, HttpResponse<Object> response, URI url, List<Secret> sent) {
    Route route() {
        return request.route();
    }
}
