from pathlib import Path

from openai import OpenAI


def connect(url):
    return OpenAI(base_url=f"{url}/v1", api_key="sk-made-up", max_retries=0)


def complete_chat(client):
    completion = client.chat.completions.create(
        model="gpt-4o-mini",
        messages=[{"role": "system", "content": "Be brief."}, {"role": "user", "content": "Say hello in French."}],
        temperature=0.2,
        max_completion_tokens=50,
    )
    return [completion.choices[0].message.content, completion.choices[0].finish_reason, completion.usage.total_tokens]


def stream_chat(client):
    chunks = client.chat.completions.create(
        model="gpt-4o-mini",
        messages=[{"role": "system", "content": "Be brief."}, {"role": "user", "content": "Say hello in French."}],
        stream=True,
    )
    return [chunk.choices[0].delta.content for chunk in chunks]


def create_response(client):
    response = client.responses.create(model="gpt-4o-mini", input="Say hello in French.")
    return [response.status, response.output_text]


def stream_response(client):
    events = client.responses.create(model="gpt-4o-mini", input="Say hello in French.", stream=True)
    return [event.delta if event.type == "response.output_text.delta" else None for event in events]


def embed(client):
    # Without `encoding_format`, the SDK asks for base64 and decodes that, which the document does not describe.
    result = client.embeddings.create(model="text-embedding-3-small", input=["owl", "lark"], encoding_format="float")
    return [result.data[1].embedding, result.usage.total_tokens]


def upload_file(client):
    file = client.files.create(file=Path("training.jsonl"), purpose="fine-tune")
    return [file.id, file.bytes, file.purpose]


def list_files(client):
    return [file.id for file in client.files.list(purpose="fine-tune", limit=2)]
