from pathlib import Path

from openai_api import Client, common, responses


def connect(url: str) -> Client:
    return Client(base_url=f"{url}/v1", api_key_auth="sk-made-up", max_retries=0)


def complete_chat(client: Client) -> object:
    completion = client.chat.create_completion(
        model="gpt-4o-mini",
        messages=[{"role": "system", "content": "Be brief."}, {"role": "user", "content": "Say hello in French."}],
        temperature=0.2,
        max_completion_tokens=50,
    )
    assert completion.usage
    return [completion.choices[0].message.content, completion.choices[0].finish_reason, completion.usage.total_tokens]


def stream_chat(client: Client) -> object:
    chunks = client.chat.create_completion_stream(
        model="gpt-4o-mini",
        messages=[{"role": "system", "content": "Be brief."}, {"role": "user", "content": "Say hello in French."}],
    )
    return [chunk.choices[0].delta.content for chunk in chunks]


def create_response(client: Client) -> object:
    response = client.responses.create(model="gpt-4o-mini", input="Say hello in French.")
    parts = [part for item in response.output if isinstance(item, common.OutputMessage) for part in item.content]
    return [response.status, "".join(part.text for part in parts if isinstance(part, common.OutputTextContent))]


def stream_response(client: Client) -> object:
    events = client.responses.create_stream(model="gpt-4o-mini", input="Say hello in French.")
    return [event.delta if isinstance(event, responses.ResponseTextDeltaEvent) else None for event in events]


def embed(client: Client) -> object:
    result = client.embeddings.create(model="text-embedding-3-small", input=["owl", "lark"], encoding_format="float")
    return [result.data[1].embedding, result.usage.total_tokens]


def upload_file(client: Client) -> object:
    file = client.files.create(file=Path("training.jsonl"), purpose="fine-tune")
    return [file.id, file.bytes, file.purpose]


def list_files(client: Client) -> object:
    return [file.id for file in client.files.list_items(purpose="fine-tune", limit=2)]
