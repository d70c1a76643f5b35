import { Octokit } from "@octokit/rest";

const repo = { owner: "octocat", repo: "Hello-World" };

export function connect(baseUrl) {
  return new Octokit({ baseUrl, auth: "made-up" });
}

export async function getRepository(client) {
  const { data } = await client.repos.get(repo);
  return [data.full_name, data.stargazers_count, data.owner.login];
}

export async function listIssues(client) {
  const filter = { ...repo, state: "all", labels: "bug,ui", per_page: 2 };
  const issues = await client.paginate(client.issues.listForRepo, filter);
  return issues.map((issue) => issue.number);
}

export async function createIssue(client) {
  const { data } = await client.issues.create({
    ...repo,
    title: "Found a bug",
    body: "It says “no”.",
    labels: ["bug"],
    milestone: 1,
  });
  return [data.number, data.state, data.milestone?.title];
}

export async function clearMilestone(client) {
  const { data } = await client.issues.update({ ...repo, issue_number: 1347, milestone: null });
  return [data.number, data.milestone];
}

export async function comment(client) {
  const { data } = await client.issues.createComment({
    ...repo,
    issue_number: 1347,
    body: "Me too",
  });
  return [data.id, data.body];
}

export async function openPullRequest(client) {
  const { data } = await client.pulls.create({
    ...repo,
    title: "Mend the bug",
    head: "octocat:new-topic",
    base: "master",
    draft: false,
  });
  return [data.number, data.head.ref, data.mergeable];
}
