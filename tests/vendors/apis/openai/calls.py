"""OpenAI's calls, with replies that fit its document."""

import json

from vendor import Call, Vendor, upload

EVENT_STREAM = "text/event-stream; charset=utf-8"
STREAM_HEADERS = {"accept": "The SDK asks for JSON even when it wants events."}
CHAT = {
    "model": "gpt-4o-mini",
    "messages": [{"role": "system", "content": "Be brief."}, {"role": "user", "content": "Say hello in French."}],
}
PROMPT = {"model": "gpt-4o-mini", "input": "Say hello in French."}
COMPLETION = {
    "id": "chatcmpl-1",
    "created": 1767225600,
    "model": "gpt-4o-mini-2024-07-18",
    "service_tier": "default",
    "system_fingerprint": "fp_1",
}
ANSWER = {"role": "assistant", "content": "Bonjour à vous !", "refusal": None, "annotations": []}
TEXT = {"type": "output_text", "text": "Bonjour à vous !", "annotations": [], "logprobs": []}
MESSAGE = {"type": "message", "id": "msg_1", "status": "completed", "role": "assistant", "content": [TEXT]}
RESPONSE = {
    "id": "resp_1",
    "object": "response",
    "created_at": 1767225600,
    "status": "completed",
    "error": None,
    "incomplete_details": None,
    "instructions": None,
    "max_output_tokens": None,
    "model": "gpt-4o-mini-2024-07-18",
    "output": [MESSAGE],
    "parallel_tool_calls": True,
    "previous_response_id": None,
    "reasoning": {"effort": None, "summary": None},
    "store": True,
    "temperature": 1.0,
    "text": {"format": {"type": "text"}},
    "tool_choice": "auto",
    "tools": [],
    "top_p": 1.0,
    "truncation": "disabled",
    "usage": {
        "input_tokens": 12,
        "input_tokens_details": {"cached_tokens": 0, "cache_write_tokens": 0},
        "output_tokens": 5,
        "output_tokens_details": {"reasoning_tokens": 0},
        "total_tokens": 17,
    },
    "user": None,
    "metadata": {},
}
STARTED = RESPONSE | {"status": "in_progress", "output": [], "usage": None}
IN_TEXT = {"item_id": "msg_1", "output_index": 0, "content_index": 0, "logprobs": []}
RESPONSE_EVENTS = [
    {"type": "response.created", "response": STARTED},
    {
        "type": "response.output_item.added",
        "output_index": 0,
        "item": MESSAGE | {"status": "in_progress", "content": []},
    },
    {"type": "response.output_text.delta", "delta": "Bonjour", **IN_TEXT},
    {"type": "response.output_text.delta", "delta": " à vous !", **IN_TEXT},
    {"type": "response.output_text.done", "text": "Bonjour à vous !", **IN_TEXT},
    {"type": "response.completed", "response": RESPONSE},
]


def event_stream(*events):
    return {"text": "".join(f"{event}\n\n" for event in events), "headers": {"Content-Type": EVENT_STREAM}}


def data(value):
    return "data: " + json.dumps(value, ensure_ascii=False)


def chunk(delta, finish_reason=None):
    choice = {"index": 0, "delta": delta, "logprobs": None, "finish_reason": finish_reason}
    return data(COMPLETION | {"object": "chat.completion.chunk", "choices": [choice], "obfuscation": "x7"})


def file(number):
    return {
        "object": "file",
        "id": f"file-{number}",
        "purpose": "fine-tune",
        "filename": "training.jsonl",
        "bytes": 113,
        "created_at": 1767225600,
        "expires_at": None,
        "status": "processed",
        "status_details": None,
    }


def page(numbers, has_more):
    files = [file(number) for number in numbers]
    ends = {"first_id": files[0]["id"], "last_id": files[-1]["id"]}
    return {"json": {"object": "list", "data": files, "has_more": has_more, **ends}}


CALLS = {
    "complete_chat": Call(
        "chat/create_completion",
        CHAT | {"temperature": 0.2, "max_completion_tokens": 50},
        [
            {
                "json": COMPLETION
                | {
                    "object": "chat.completion",
                    "choices": [{"index": 0, "message": ANSWER, "logprobs": None, "finish_reason": "stop"}],
                    "usage": {"prompt_tokens": 19, "completion_tokens": 5, "total_tokens": 24},
                }
            }
        ],
        {"choices.0.message.content": "Bonjour à vous !", "choices.0.finish_reason": "stop", "usage.total_tokens": 24},
    ),
    # These events have no names, and the last is not JSON.
    "stream_chat": Call(
        "chat/create_completion_stream",
        CHAT | {"stream": True},
        [
            event_stream(
                chunk({"role": "assistant", "content": "", "refusal": None}),
                chunk({"content": "Bonjour"}),
                chunk({"content": " à vous !"}),
                chunk({}, "stop"),
                "data: [DONE]",
            )
        ],
        {"choices.0.delta.content": ["", "Bonjour", " à vous !", None]},
        iterates="stream",
        different_headers=STREAM_HEADERS,
    ),
    "create_response": Call(
        "responses/create",
        PROMPT,
        [{"json": RESPONSE}],
        {"status": "completed", "output.0.content.0.text": "Bonjour à vous !"},
    ),
    # Each of these is named after its `type`, and no `[DONE]` follows.
    "stream_response": Call(
        "responses/create_stream",
        PROMPT | {"stream": True},
        [
            event_stream(
                *(
                    f"event: {event['type']}\n{data(event | {'sequence_number': number})}"
                    for number, event in enumerate(RESPONSE_EVENTS)
                )
            )
        ],
        {"delta": [None, None, "Bonjour", " à vous !", None, None]},
        iterates="stream",
        different_headers=STREAM_HEADERS,
    ),
    "embed": Call(
        "embeddings/create",
        {"model": "text-embedding-3-small", "input": ["owl", "lark"], "encoding_format": "float"},
        [
            {
                "json": {
                    "object": "list",
                    "data": [
                        {"object": "embedding", "index": 0, "embedding": [0.25, -0.5]},
                        {"object": "embedding", "index": 1, "embedding": [-0.0069292834, 4.5e-05]},
                    ],
                    "model": "text-embedding-3-small",
                    "usage": {"prompt_tokens": 3, "total_tokens": 3},
                }
            }
        ],
        {"data.1.embedding": [-0.0069292834, 4.5e-05], "usage.total_tokens": 3},
    ),
    "upload_file": Call(
        "files/create",
        {"file": upload("training.jsonl"), "purpose": "fine-tune"},
        [{"json": file(1)}],
        {"id": "file-1", "bytes": 113, "purpose": "fine-tune"},
    ),
    "list_files": Call(
        "files/list",
        {"purpose": "fine-tune", "limit": 2},
        [page([1, 2], True), page([3, 4], True), page([5], False)],
        {"id": ["file-1", "file-2", "file-3", "file-4", "file-5"]},
        iterates="pages",
    ),
}

OPENAI = Vendor("openai", "openai.yaml", {"credentials": {"api_key_auth": "sk-made-up"}}, CALLS, base_path="/v1")
