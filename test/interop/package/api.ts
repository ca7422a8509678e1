import ts from "typescript";

const printer = ts.createPrinter({ removeComments: true });

const plainName = (text) => text.replace(/\$\d+\b/g, ""); // The bundler numbers names that clash.

function textOf(declaration) {
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  const whole = ts.isVariableDeclaration(declaration) ? `const ${text};` : text;
  return plainName(whole).replace(/^(export |declare )+|^ +private .*\n/gm, "");
}

/**
 * What a declaration file exports, in the order of the names, without comments or private parts.
 * The package's own interfaces that those extend follow, since they hold options too.
 */
export function surfaceOf(program, file) {
  const checker = program.getTypeChecker();
  const resolved = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .sort((one, other) => one.name.localeCompare(other.name, "en"));
  const names = new Map(exported.map((symbol) => [resolved(symbol), symbol.name]));

  function addBases(node) {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const base = found && resolved(found);
    const first = base?.declarations?.[0];
    const isOwn = first && first.getSourceFile().fileName.includes("/cinderwire/dist/");
    if (isOwn && ts.isInterfaceDeclaration(first) && !names.has(base)) names.set(base, base.name);
    ts.forEachChild(node, addBases);
  }

  const texts: string[] = [];
  for (const [symbol, name] of names) {
    if (plainName(symbol.name) !== plainName(name)) texts.push(`// As ${name}:`);
    for (const declaration of symbol.declarations) {
      texts.push(textOf(declaration));
      if (ts.isInterfaceDeclaration(declaration)) declaration.heritageClauses?.forEach(addBases);
    }
  }
  return `${texts.join("\n")}\n`;
}
