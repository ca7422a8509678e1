import ts from "typescript";

const printer = ts.createPrinter({ removeComments: true });

function declarationText(declaration) {
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  const whole = ts.isVariableDeclaration(declaration) ? `const ${text};` : text;
  // The bundler numbers the names that clash, and any change can renumber them.
  return whole.replace(/^(export |declare )+|^ +private .*\n|\$\d+\b/gm, "");
}

/** What a declaration file exports, in the order of the names, without comments or private parts. */
export function surfaceOf(program, file) {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const exported = checker.getExportsOfModule(module);
  const texts = exported
    .sort((one, other) => one.name.localeCompare(other.name, "en"))
    .flatMap((symbol) => {
      const isAlias = symbol.flags & ts.SymbolFlags.Alias;
      const { declarations, name } = isAlias ? checker.getAliasedSymbol(symbol) : symbol;
      const renamed = name.replace(/\$\d+$/, "") === symbol.name ? [] : [`// As ${symbol.name}:`];
      return [...renamed, ...declarations.map(declarationText)];
    });
  return `${texts.join("\n")}\n`;
}
