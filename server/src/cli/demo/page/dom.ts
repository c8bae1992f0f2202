export function find<Found extends Element = HTMLElement>(root: ParentNode, selector: string): Found {
  const found = root.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

export function fromTemplate(id: string): HTMLElement {
  const { content } = find<HTMLTemplateElement>(document, `#${id}`);
  return document.importNode(find(content, '*'), true);
}

export function textElement(tag: string, text: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text });
}
