const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const settings = workspace.getConfiguration("specc");
  const watcher = workspace.createFileSystemWatcher("**/*.{specc,vdmsl}");
  context.subscriptions.push(watcher);
  client = new LanguageClient(
    "specc",
    { command: settings.get("path"), args: ["lsp"] },
    {
      documentSelector: ["specc", "vdmsl"].flatMap((language) =>
        ["file", "untitled"].map((scheme) => ({ language, scheme })),
      ),
      initializationOptions: { proveOnSave: settings.get("proveOnSave") },
      synchronize: { fileEvents: watcher },
    },
  );
  return client.start();
};

exports.deactivate = () => client?.stop();
