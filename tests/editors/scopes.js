// Prints, for each file given, its tokens as VS Code's own tokenizer finds them: [text, innermost scope].
const fs = require("node:fs");
const { createRequire } = require("node:module");

const fromExtension = createRequire(require.resolve("../../editors/vscode/package.json"));
const textmate = fromExtension("vscode-textmate");
const oniguruma = fromExtension("vscode-oniguruma");
const [contributed] = fromExtension("./package.json").contributes.grammars;

async function main() {
  await oniguruma.loadWASM(
    fs.readFileSync(fromExtension.resolve("vscode-oniguruma/release/onig.wasm")),
  );
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => fromExtension(contributed.path),
  });
  const grammar = await registry.loadGrammar(contributed.scopeName);
  for (const file of process.argv.slice(2)) {
    const found = [];
    let state = textmate.INITIAL;
    for (const line of fs.readFileSync(file, "utf8").split(/\r?\n/)) {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      found.push(
        ...tokens.map((token) => [
          line.slice(token.startIndex, token.endIndex),
          token.scopes.at(-1),
        ]),
      );
    }
    console.log(JSON.stringify(found));
  }
}

main();
