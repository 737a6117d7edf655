/** For a button that removes itself, and would take the keyboard's focus with it. */
export function thenFocusPicture(action: () => unknown): () => void {
  return () => {
    action();
    document.getElementById('picture')?.focus();
  };
}
