import type * as vscode from 'vscode';
import {
  type ErrorHandler,
  type InitializeParams,
  LanguageClient,
  RevealOutputChannelOn,
} from 'vscode-languageclient/node';
import type { Executable } from './executable.ts';
import { DOCUMENTS, SCRIPT_LANGUAGES } from './languages.ts';
import { NAME, SHOW_LOCATIONS } from './protocol.ts';

export class Client extends LanguageClient {
  constructor({ command, cwd }: Executable, log: vscode.OutputChannel, errorHandler: ErrorHandler) {
    // VS Code takes a document's tokens from one provider, and the built-in one colours far more of a script.
    const isScript = (document: vscode.TextDocument) => SCRIPT_LANGUAGES.includes(document.languageId);
    super(
      NAME,
      'AngularJS Analyzer',
      { command, args: ['server'], options: { cwd } },
      {
        documentSelector: DOCUMENTS,
        diagnosticCollectionName: NAME,
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        errorHandler,
        // The default shows each failed start as a notification, and VS Code drops one that follows a burst: ours.
        initializationFailedHandler: (error: unknown) => {
          this.error('The server ended before it had started.', error);
          return false;
        },
        middleware: {
          provideDocumentSemanticTokens: (document, token, next) => (isScript(document) ? null : next(document, token)),
          provideDocumentRangeSemanticTokens: (document, range, token, next) =>
            isScript(document) ? null : next(document, range, token),
        },
      },
    );
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { statusNotification: true, commands: { commands: [SHOW_LOCATIONS] } };
    // The library pulls only for documents in a tab, so one that is open without a tab would lose its findings.
    delete params.capabilities.textDocument?.diagnostic;
  }

  /** Only logs: the library's own notifications do not say what to do. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
