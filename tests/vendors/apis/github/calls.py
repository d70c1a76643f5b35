"""GitHub's calls. The replies are the examples in its document."""

from vendor import Call, Example, Vendor

REPO = {"owner": "octocat", "repo": "Hello-World"}


def created(example, path):
    return {"status": 201, "json": example, "headers": {"Location": f"{{elsewhere}}/repos/octocat/Hello-World/{path}"}}


def page(numbers, **links):
    """The links have another path than the route, and a cursor that it lacks, so they must be followed as they are."""
    start = "{elsewhere}/repositories/1296269/issues?state=all&labels=bug%2Cui&per_page=2"
    link = ", ".join(f'<{start}&{query}>; rel="{relation}"' for relation, query in links.items())
    return {"json": [Example("issue", {"number": number}) for number in numbers], "headers": {"Link": link}}


CALLS = {
    "get_repository": Call(
        "repos/get",
        REPO,
        [{"json": Example("full-repository-default-response")}],
        {"full_name": "octocat/Hello-World", "stargazers_count": 80, "owner.login": "octocat"},
    ),
    "list_issues": Call(
        "issues/list_for_repo",
        REPO | {"state": "all", "labels": "bug,ui", "per_page": 2},
        [
            page([5, 4], next="page=2&after=Y3Vyc29yOjQ%3D", last="page=3"),
            page([3, 2], prev="page=1", next="page=3&after=Y3Vyc29yOjI%3D", last="page=3", first="page=1"),
            page([1], prev="page=2", first="page=1"),
        ],
        {"number": [5, 4, 3, 2, 1]},
        iterates="pages",
    ),
    "create_issue": Call(
        "issues/create",
        REPO | {"title": "Found a bug", "body": "It says “no”.", "labels": ["bug"], "milestone": 1},
        [created(Example("issue"), "issues/1347")],
        {"body.number": 1347, "body.state": "open", "body.milestone.title": "v1.0"},
    ),
    "clear_milestone": Call(
        "issues/update",
        REPO | {"issue_number": 1347, "milestone": None},
        [{"json": Example("issue", {"milestone": None})}],
        {"number": 1347, "milestone": None},
    ),
    "comment": Call(
        "issues/create_comment",
        REPO | {"issue_number": 1347, "body": "Me too"},
        [created(Example("issue-comment"), "issues/comments/1")],
        {"body.id": 1, "body.body": "Me too"},
    ),
    "open_pull_request": Call(
        "pulls/create",
        REPO | {"title": "Mend the bug", "head": "octocat:new-topic", "base": "master", "draft": False},
        # The example's labels and teams lack keys that the document requires.
        [created(Example("pull-request", {"labels": [], "requested_teams": []}), "pulls/1347")],
        {"body.number": 1347, "body.head.ref": "new-topic", "body.mergeable": True},
    ),
}

GITHUB = Vendor(
    "github",
    "github.json",
    {"token": "made-up"},
    CALLS,
    different_headers={"accept": "Octokit asks for `application/vnd.github.v3+json`; the document has plain JSON."},
    bearer_names=("token",),
)
