import api.ApiClient;
import api.clash.Animal;
import api.clash.Both;
import api.clash.Cat;
import api.clash.Child;
import api.clash.Dog;
import api.clash.First;
import api.clash.Known;
import api.clash.Nest;
import api.clash.Numbers;
import api.clash.PageArg;
import api.clash.Prices;
import api.clash.Refusal;
import api.clash.RefusalException;
import api.clash.Right;
import api.clash.Second;
import api.clash.StringValue;
import api.desk.Account;
import api.desk.Content;
import api.desk.Health;
import api.desk.Part;
import api.desk.Priority;
import api.desk.Status;
import api.desk.Text;
import api.desk.TicketPatch;
import api.odd.Code;
import api.odd.Defaults;
import api.odd.Holder;
import api.odd.Nulls;
import api.odd.Size;
import api.odd.Tree;
import api.odd.Wide;
import api.runtime.Clearable;
import api.runtime.DecodeException;
import api.runtime.ValidationException;
import com.fasterxml.jackson.databind.node.NullNode;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** Uses enums, choices, constants, null and decimals as a user's program would. */
final class Tickets {
    private Tickets() {}

    public static void main(String[] args) throws Exception {
        Tickets.class.getDeclaredMethod(args[0]).invoke(null);
        System.out.println("done");
    }

    private static <E extends RuntimeException> E thrown(Class<E> expected, Runnable action) {
        try {
            action.run();
        } catch (RuntimeException e) {
            return expected.cast(e);
        }
        throw new AssertionError("nothing was thrown");
    }

    /** Responds with each of {@code bodies} in turn, and returns the URLs that were asked for. */
    private static List<String> serve(int status, Consumer<ApiClient> calls, String... bodies)
            throws IOException {
        List<String> urls = new CopyOnWriteArrayList<>();
        HttpServer server =
                HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        server.createContext("/", exchange -> {
            byte[] body = bodies[urls.size()].getBytes(StandardCharsets.UTF_8);
            urls.add(exchange.getRequestURI().toString());
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        try {
            String url = "http://127.0.0.1:" + server.getAddress().getPort();
            calls.accept(ApiClient.builder().baseUrl(url).build());
        } finally {
            server.stop(0);
        }
        return urls;
    }

    private static String label(Status status) {
        return switch (status.known()) {
            case OPEN, ON_HOLD -> "active";
            case CLOSED -> "done";
            case UNRECOGNIZED -> status.value();
        };
    }

    static void enums() {
        assert Status.CODEC.fromJson("\"on-hold\"") == Status.ON_HOLD;
        assert Status.of("open") == Status.OPEN && Status.OPEN.isKnown();
        assert Status.values().equals(List.of(Status.OPEN, Status.ON_HOLD, Status.CLOSED));
        Status novel = Status.CODEC.fromJson("\"novel\"");
        assert !novel.isKnown() && Set.of(novel).contains(Status.of("novel"));
        assert label(novel).equals("novel") && label(Status.CLOSED).equals("done");
        assert Code.of(Long.MAX_VALUE) == Code.HUGE && Code.of(7).equals(Code.of(7));
        assert Priority.of(2) == Priority.HIGH && Priority.LOW.value() == 1;
        assert thrown(IllegalArgumentException.class, () -> Priority.of(3))
                .getMessage().contains("one of 1, 2");
        assert Known.of("unrecognized").known() == Known.Known_.UNRECOGNIZED_;
        assert Known.UNRECOGNIZED_.isKnown() && Known.CODEC_.value().equals("codec");
    }

    static void choices() {
        List<Part> parts = new ArrayList<>(List.of(new Text("hi")));
        Content content = Content.of(parts);
        parts.clear();
        String json = "[{\"type\":\"text\",\"text\":\"hi\"}]";
        assert Content.CODEC.toJson(content).equals(json);
        assert Content.CODEC.fromJson(json).equals(content);
        assert Content.CODEC.fromJson("\"hi\"") instanceof Content.StringValue text
                && text.value().equals("hi");
        assert Size.CODEC.fromJson("\"auto\"").equals(Size.ofAuto());
        assert Wide.CODEC.fromJson("{\"text\":\"hi\"}").equals(Wide.of(new Text("hi")));
        assert Numbers.CODEC.fromJson("[\"a\"]").equals(Numbers.ofStringList(List.of("a")));
        assert Numbers.CODEC.fromJson("-1").equals(Numbers.ofInt64(-1));
        String visited = Part.CODEC.fromJson("{\"type\":\"video\"}").accept(new Part.Visitor<>() {
            public String visitText(Text text) {
                return text.text();
            }

            public String visitImage(api.desk.Image image) {
                return image.url();
            }

            public String visitOther(Part.Other other) {
                return other.rawJson().get("type").asText();
            }
        });
        assert visited.equals("video");
        thrown(ValidationException.class,
                () -> Part.CODEC.toJson(new Part.Other(NullNode.instance)));
        assert Second.of("hush").toString().equals("SecretValue[value=********]");
    }

    static void structsInSeveralChoices() {
        Both both = new Both();
        assert First.CODEC.fromJson(First.CODEC.toJson(both)).equals(both);
        assert Second.CODEC.fromJson(Second.CODEC.toJson(both)).equals(both);
        assert First.CODEC.toJson(new StringValue("a")).equals("{\"text\":\"a\"}");
        Animal dog = new Dog(true);
        assert First.CODEC.toJson(dog).equals("{\".tag\":\"dog\",\"version\":1,\"barks\":true}");
        assert First.CODEC.fromJson(First.CODEC.toJson(dog)).equals(dog);
        assert Second.CODEC.toJson(new Dog(true)).equals("{\"version\":1,\"barks\":true}");
        First untagged = First.of(new Cat(List.of(9)));
        assert First.CODEC.toJson(untagged).equals("{\"version\":1,\"lives\":[9]}");
        assert First.CODEC.fromJson(First.CODEC.toJson(untagged)).equals(untagged);
    }

    static void deepChoices() {
        // Each level first tries the member that fails last.
        String json = "{\"inner\":".repeat(60) + "{\"right\":1}" + ",\"right\":1}".repeat(60);
        assert Nest.CODEC.fromJson(json) instanceof Right;
        thrown(DecodeException.class, () -> Nest.CODEC.fromJson(json.replace("{\"right", "{\"x")));
        String deep = "[".repeat(100_000) + "]".repeat(100_000);
        thrown(DecodeException.class, () -> Tree.CODEC.fromJson(deep));
    }

    static void constants() {
        assert new Health().ok() && Health.CODEC.toJson(new Health()).equals("{\"ok\":true}");
        Child child = new Child("m");
        assert child.kind().equals("both") && child.id() == 7;
        assert child.toParent().equals(new Both());
        Animal unknown = Animal.CODEC.fromJson("{\".tag\":\"fox\"}");
        assert unknown.version() == 1;
        assert Animal.CODEC.toJson(unknown).equals("{\"version\":1,\".tag\":\"fox\"}");
    }

    static void clearableFields() {
        TicketPatch patch = TicketPatch.builder().clearAssignee().status(Status.OPEN).build();
        assert TicketPatch.CODEC.toJson(patch).equals("{\"status\":\"open\",\"assignee\":null}");
        assert patch.assignee().isCleared() && patch.labels().isAbsent();
        assert patch.status().get() == Status.OPEN && patch.assignee().toOptional().isEmpty();
        assert Set.of(patch).contains(TicketPatch.CODEC.fromJson(TicketPatch.CODEC.toJson(patch)));
        TicketPatch unset = patch.toBuilder().assignee(null).build();
        assert unset.assignee().isAbsent() && !unset.equals(patch);

        List<Integer> items = new ArrayList<>(List.of(1));
        Both both = new Both(Clearable.of(items), Optional.empty());
        items.clear();
        assert both.items().equals(Clearable.of(List.of(1)));
        assert both.toBuilder().clearItems().clearItems(true).build().items().isCleared();

        String printed = Nulls.builder().secret("hush").clearCleared().build().toString();
        assert printed.contains("secret=Clearable[********]") : printed;
        assert printed.contains("cleared=Clearable.cleared") : printed;
    }

    static void defaults() {
        Defaults unset = new Defaults();
        assert unset.numbersOrDefault().equals(List.of(1, 2));
        thrown(UnsupportedOperationException.class, () -> unset.numbersOrDefault().add(3));
        thrown(UnsupportedOperationException.class,
                () -> unset.nestedOrDefault().get("a").clear());
        assert unset.nestedOrDefault().get("a").equals(List.of(Optional.of("b"), Optional.empty()));
        assert unset.statusesOrDefault().equals(List.of(Status.ON_HOLD));
        assert unset.priorityOrDefault() == Priority.HIGH;
        assert unset.sizeOrDefault().equals(Size.ofAuto());
        assert unset.treeOrDefault()
                .equals(Tree.of(List.of(Tree.of(1), Tree.of(Map.of("a", Tree.of(2))))));
        assert unset.idOrDefault().equals(new BigInteger("18446744073709551615"));
        assert unset.priceOrDefault().equals(new BigDecimal("1.50"));
        assert Defaults.CODEC.toJson(unset).equals("{}");
    }

    private static String written(BigDecimal price) {
        return Holder.CODEC.toTree(Holder.builder().price(price).build()).get("price").textValue();
    }

    private static BigDecimal read(String price) {
        return Holder.CODEC.fromJson("{\"price\":\"" + price + "\"}").price().get();
    }

    static void decimals() {
        assert written(new BigDecimal("1E+3")).equals("1000");
        assert written(new BigDecimal("1.0E-9")).equals("0.0000000010");
        assert written(new BigDecimal("0E+999999999")).equals("0");
        assert written(read("-0.00")).equals("0.00");
        for (String huge : List.of("1E+2147483647", "1E-2147483647", "0E-999999999")) {
            thrown(ValidationException.class, () -> written(new BigDecimal(huge)));
        }
        BigDecimal wide = new BigDecimal(BigInteger.ONE.shiftLeft(500_000_000));
        thrown(ValidationException.class, () -> written(wide));
        String longest = "-" + "1234567890".repeat(10_000) + "." + "0987654320".repeat(10_000);
        assert written(read(longest)).equals(longest);
        thrown(DecodeException.class, () -> read(longest + "0"));
        thrown(DecodeException.class, () -> read("9".repeat(20_000_000)));
        thrown(DecodeException.class,
                () -> Holder.CODEC.fromJson("{\"many\":[\"" + "9".repeat(20_000_000) + "\"]}"));

        assert Prices.CODEC.fromJson("{\"by_size\":{\"0.50\":\"2.0\"}}").bySize().get()
                .equals(Map.of("0.50", new BigDecimal("2.0")));
        thrown(DecodeException.class, () -> Prices.CODEC.fromJson("{\"by_size\":{\"x\":\"2\"}}"));
    }

    static void constraints() {
        assert Prices.CODEC.toJson(Prices.builder().step(95).build()).equals("{\"step\":\"95\"}");
        for (long step : new long[] {96, 100}) {
            Prices prices = Prices.builder().step(step).build();
            assert thrown(ValidationException.class, () -> Prices.CODEC.toJson(prices))
                    .path().equals("step");
        }
        List<Long> codes = new ArrayList<>(LongStream.range(0, 300_000).boxed().toList());
        codes.add(5L);
        Prices repeated = Prices.builder().codes(codes).build();
        assert thrown(ValidationException.class, () -> Prices.CODEC.toJson(repeated))
                .getMessage().contains("[5] equals [300000]");
    }

    static void writeOnlyFields() throws IOException {
        assert thrown(IllegalStateException.class, Account.builder().name("n")::build)
                .getMessage().contains("password");
        List<String> urls = serve(200, client -> {
            Account made = client.desk().register(new Account(0, "n", "p"));
            assert made.password().isEmpty();
            assert thrown(ValidationException.class, () -> client.desk().register(made))
                    .path().equals("password");
            assert Account.CODEC.toJson(made).equals("{\"id\":1,\"name\":\"n\"}");
            assert made.toBuilder().password("q").build().password().get().equals("q");
        }, "{\"id\":1,\"name\":\"n\",\"password\":\"p\"}");
        assert urls.size() == 1;
        serve(409, client -> {
            Refusal error =
                    thrown(RefusalException.class, () -> client.clash().accounts(new PageArg()))
                            .error();
            assert error instanceof Refusal.Account it && it.value().password().isEmpty();
        }, "{\"id\":1,\"name\":\"n\",\"password\":5}");
    }

    static void pages() throws IOException {
        List<String> urls = serve(200, client -> {
            assert client.clash().accountsItems(new PageArg()).stream().map(Account::name).toList()
                    .equals(List.of("n"));
        },
                "{\"accounts\":[{\"id\":1,\"name\":\"n\"}],\"after\":\"9007199254740993\"}",
                "{\"accounts\":null,\"after\":null}");
        assert urls.equals(List.of("/accounts", "/accounts?after=9007199254740993")) : urls;
    }
}
