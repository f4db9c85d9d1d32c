// Keeping the address bar up to date, so that a reload comes back to the same place.

/** Set parameters of the address, or remove those that are null, without adding to the history. */
export function keepAddress(parameters) {
  const address = new URL(window.location.href);
  for (const [name, value] of Object.entries(parameters)) {
    if (value === null) address.searchParams.delete(name);
    else address.searchParams.set(name, value);
  }
  if (address.href !== window.location.href) history.replaceState(history.state, "", address);
}
