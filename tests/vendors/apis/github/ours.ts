import { Client } from "github-api";
import * as issues from "github-api/issues";
import * as pulls from "github-api/pulls";
import * as repos from "github-api/repos";

const repo = { owner: "octocat", repo: "Hello-World" };

export function connect(baseUrl: string) {
  return new Client({ baseUrl, token: "made-up", maxRetries: 0 });
}

export async function getRepository(client: Client) {
  const repository = await repos.get(client, repo);
  return [repository.fullName, repository.stargazersCount, repository.owner.login];
}

export async function listIssues(client: Client) {
  const found = issues.listForRepo.items(client, {
    ...repo,
    state: "all",
    labels: "bug,ui",
    perPage: 2,
  });
  const numbers = [];
  for await (const issue of found) numbers.push(issue.number);
  return numbers;
}

export async function createIssue(client: Client) {
  const { body } = await issues.create(client, {
    ...repo,
    title: "Found a bug",
    body: "It says “no”.",
    labels: ["bug"],
    milestone: 1,
  });
  return [body.number, body.state, body.milestone?.title];
}

export async function clearMilestone(client: Client) {
  const issue = await issues.update(client, { ...repo, issueNumber: 1347, milestone: null });
  return [issue.number, issue.milestone];
}

export async function comment(client: Client) {
  const { body } = await issues.createComment(client, {
    ...repo,
    issueNumber: 1347,
    body: "Me too",
  });
  return [body.id, body.body];
}

export async function openPullRequest(client: Client) {
  const { body } = await pulls.create(client, {
    ...repo,
    title: "Mend the bug",
    head: "octocat:new-topic",
    base: "master",
    draft: false,
  });
  return [body.number, body.head.ref, body.mergeable];
}
