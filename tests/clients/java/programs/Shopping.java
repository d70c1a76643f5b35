import api.runtime.Bytes;
import api.runtime.ValidationException;
import api.shop.Customer;
import api.shop.Login;
import api.shop.Odd;
import api.shop.Person;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Checks builders, equality, redaction, timestamps and patterns, as a user's program would. */
final class Shopping {
    private Shopping() {}

    private static String thrownMessage(
            Class<? extends RuntimeException> expected, Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            return expected.cast(e).getMessage();
        }
        throw new AssertionError("nothing was thrown");
    }

    public static void main(String[] args) {
        List<String> spares = new ArrayList<>(List.of("bob@y.io"));
        Customer ann = Customer.builder()
                .email("ann@x.io")
                .spares(spares)
                .photo(Bytes.of(new byte[] {1}))
                .build();
        spares.clear();
        assert ann.equals(Customer.CODEC.fromJson(Customer.CODEC.toJson(ann)))
                && ann.spares().get().size() == 1;
        assert ann.toParent().equals(new Person("ann@x.io"));
        assert ann.level().isEmpty() && ann.levelOrDefault().equals(BigInteger.valueOf(3));
        assert ann.toBuilder().level(0).build().levelOrDefault().signum() == 0;
        assert ann.toBuilder().photo(null).build().photo().isEmpty();
        assert thrownMessage(IllegalStateException.class, Customer.builder()::build)
                .contains("email");
        assert thrownMessage(NullPointerException.class, () -> new Person(null)).contains("email");

        assert ann.toString().contains("email=a***@x.io")
                && ann.toString().contains("[b***@y.io]") : ann;
        assert new Login.Password("ann@x.io").toString()
                .equals("Password[value=820de57cd5d136f3f77ddbe18d32e70b]");
        assert !thrownMessage(
                ValidationException.class, () -> Person.CODEC.toJson(new Person("hush")))
                .contains("hush");

        Instant day = Instant.parse("2021-01-03T00:00:00Z");
        Odd times = Odd.builder().week(day).spoken(day).sunday(day).build();
        String json = Odd.CODEC.toJson(times);
        assert json.contains("2020-W53-7")
                && json.contains("Sunday 03 January 2021, 12:00 AM UTC") : json;
        assert json.contains("2021 01 0") && Odd.CODEC.fromJson(json).equals(times) : json;
        Odd.CODEC.toJson(Odd.builder().afterLetter(Character.toString(0x10400) + "!").build());
        Odd.CODEC.toJson(Odd.builder().longText("a".repeat(1_000_000)).build());
        thrownMessage(
                ValidationException.class,
                () -> Odd.CODEC.toJson(Odd.builder().afterLetter("-!").build()));
        System.out.println("done");
    }
}
