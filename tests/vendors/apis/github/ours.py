from github_api import Client


def connect(url: str) -> Client:
    return Client(base_url=url, token="made-up", max_retries=0)


def get_repository(client: Client) -> object:
    repository = client.repos.get(owner="octocat", repo="Hello-World")
    return [repository.full_name, repository.stargazers_count, repository.owner.login]


def list_issues(client: Client) -> object:
    issues = client.issues.list_for_repo_items(
        owner="octocat", repo="Hello-World", state="all", labels="bug,ui", per_page=2
    )
    return [issue.number for issue in issues]


def create_issue(client: Client) -> object:
    issue = client.issues.create(
        owner="octocat", repo="Hello-World", title="Found a bug", body="It says “no”.", labels=["bug"], milestone=1
    ).body
    return [issue.number, issue.state, issue.milestone and issue.milestone.title]


def clear_milestone(client: Client) -> object:
    issue = client.issues.update(owner="octocat", repo="Hello-World", issue_number=1347, milestone=None)
    return [issue.number, issue.milestone]


def comment(client: Client) -> object:
    comment = client.issues.create_comment(owner="octocat", repo="Hello-World", issue_number=1347, body="Me too").body
    return [comment.id, comment.body]


def open_pull_request(client: Client) -> object:
    pull = client.pulls.create(
        owner="octocat", repo="Hello-World", title="Mend the bug", head="octocat:new-topic", base="master", draft=False
    ).body
    return [pull.number, pull.head.ref, pull.mergeable]
