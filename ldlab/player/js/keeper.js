// A component that shows nothing, and keeps the experiment in the address on every page.

import { keepAddress } from "./address.js";

export default function ({ data }) {
  keepAddress(data.parameters);
}
