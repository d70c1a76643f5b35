// Starts `stonec lsp`, and starts it again on request or when its path changes.
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;
/** Starts and stops are chained on this promise, so that two servers never run at once. */
let queue = Promise.resolve();

/** The stonec program to run. A name without a folder is left for the system to find on the PATH. */
function program() {
  const given = vscode.workspace.getConfiguration("stone").get("path", "") || "stonec";
  if (given.startsWith("~/")) {
    return path.join(os.homedir(), given.slice(2));
  }
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return folder && path.basename(given) !== given ? path.resolve(folder, given) : given;
}

/** @param {vscode.LogOutputChannel} outputChannel */
async function start(outputChannel) {
  const command = program();
  // Windows looks for a program in the working folder first, so that must not be the workspace.
  const server = { command, args: ["lsp"], options: { cwd: os.homedir() } };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "stone" }));
  client = new LanguageClient("stone", "Stone", server, { documentSelector, outputChannel });
  try {
    await client.start();
  } catch {
    client = undefined;
    const message = `Cannot run "${command} lsp". Install stonec, or set stone.path.`;
    void vscode.window
      .showErrorMessage(message, "Open settings")
      .then(
        (choice) =>
          choice && vscode.commands.executeCommand("workbench.action.openSettings", "stone.path"),
      );
  }
}

async function stop() {
  const running = client;
  client = undefined;
  // Stopping fails if the server has already died, which is harmless.
  await running?.dispose().catch(() => {});
}

/** @param {vscode.ExtensionContext} context */
exports.activate = (context) => {
  const log = vscode.window.createOutputChannel("Stone", { log: true });
  const restart = () => {
    queue = queue.then(stop).then(() => start(log));
    return queue;
  };
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("stone.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration("stone.path") && restart(),
    ),
  );
  return restart();
};

exports.deactivate = () => queue.then(stop);
