package runtime;

/** Thrown for a request to a webhook whose signature is missing, wrong or too old. */
public final class WebhookSignatureException extends ApiException {
    private static final long serialVersionUID = 1L;

    WebhookSignatureException(String message) {
        super(null, message, null, null);
    }
}
