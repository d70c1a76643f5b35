using System.Diagnostics;
using System.Text.Json;
using Api.Runtime;
using Own = Api.System;

// A character beyond U+FFFF is one character to a pattern, though .NET's engine sees two.
(string Key, string Text, bool Fits)[] patterns =
[
    ("two", "😀é", true), ("two", "😀", false), ("word", "a𝒜é", true), ("word", "😀", false),
    ("faces", "😃a", true), ("faces", "😄a", false), ("repeated", "😀😀", true), ("no_digits", "😀", true),
    ("no_digits", "𝟘", false), ("line", "a", true), ("line", "a\n", false),
];
foreach ((string key, string text, bool fits) in patterns)
{
    var value =
        ApiJson.Deserialize<Own.Patterns>(JsonSerializer.Serialize(new Dictionary<string, string> { [key] = text }));
    Trace.Assert(Throws<InvalidValueException>(() => ApiJson.Serialize(value)) != fits, $"{key} {text}");
}

var login = new Own.NamedLogin { Password = "hunter2", Spares = ["hunter3"], Name = "ann" };
Trace.Assert(login.ToString() == "NamedLogin { Password = ********, Spares = [********], Name = ann }");
Trace.Assert(new Own.Cases.Secret("hunter2").ToString() == "Secret { Value = ******** }");

var task = new Own.Task { Task_ = 1, Equals_ = 2 };
Trace.Assert(task.Value == Own.Value.Values_ && ApiJson.Serialize(task) == """{"task":1,"equals":2}""");

// The last value of a repeated key counts, even of a tag, and even if the first is invalid.
Trace.Assert(ApiJson.Deserialize<Own.Task>("""{"task": "x", "task": 3}""").Task_ == 3);
Trace.Assert(
    ApiJson.Deserialize<Own.Cases>("""{".tag": "new", ".tag": "value", "value": 1}""") == new Own.Cases.Value_(1));

// JsonSerializer converts a member, a struct of an enum and a nullable one as ApiJson does.
Trace.Assert(JsonSerializer.Serialize(new Own.Cases.Value_(1)) == """{".tag":"value","value":1}""");
Trace.Assert(JsonSerializer.Deserialize<Own.Value?[]>("""["values", null]""") is [{ Value__: "values" }, null]);
Trace.Assert(Throws<JsonException>(() => JsonSerializer.Deserialize<Own.Cases.Value_>("\"to_string\"")));

Own.Cases deep = new Own.Cases.JsonElement();
for (int depth = 0; depth < 1_000_000; depth++)
{
    deep = new Own.Cases.Cases_(deep);
}
Trace.Assert(Throws<InvalidValueException>(() => ApiJson.Serialize(deep)));
Trace.Assert(Throws<DecodeException>(() => ApiJson.Deserialize<Own.Task>("{\"x\":" + new string('[', 100_000))));

// Saving follows a link and keeps the permissions. A failure leaves the old file, and no draft.
string folder = Directory.CreateDirectory(Path.Join(args[0], "saved")).FullName, target = Path.Join(folder, "target");
File.WriteAllText(target, "old");
string link = File.CreateSymbolicLink(Path.Join(folder, "link"), target).FullName;
File.SetUnixFileMode(target, UnixFileMode.UserRead | UnixFileMode.UserWrite);
Trace.Assert(
    Throws<IOException>(() => HttpFile.FromPath(target + ".missing").SaveToAsync(link).GetAwaiter().GetResult()));
Trace.Assert(File.ReadAllText(target) == "old" && Directory.GetFiles(folder).Length == 2);
await new HttpFile("new"u8.ToArray()).SaveToAsync(link);
Trace.Assert(File.ReadAllText(target) == "new" && new FileInfo(link).LinkTarget == target);
Trace.Assert(File.GetUnixFileMode(target) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
Console.Write("done");

static bool Throws<T>(Action action)
    where T : Exception
{
    try
    {
        action();
        return false;
    }
    catch (T)
    {
        return true;
    }
}
