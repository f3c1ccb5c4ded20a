// Progressive enhancement: dialogs, live filters, menus, copy buttons and the time zone. Every page
// also works without this script.

const TYPING_PAUSE_MS = 150;

// The server shows times in the zone that this cookie names. If it made this page with another, load it again.
function tellTimeZone() {
  const { zoneCookie, zone: told } = document.documentElement.dataset;
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!zone || zone === told) return;
  const secure = zoneCookie?.startsWith("__Host-") ? "; Secure" : "";
  document.cookie = `${zoneCookie}=${zone}; Path=/; Max-Age=31536000; SameSite=Lax${secure}`;
  // Only once, in case the cookie never reaches the server.
  const isReload = performance.getEntriesByType("navigation").some((entry) => entry.toJSON().type === "reload");
  if (told !== undefined && !isReload && document.querySelector(".zone")) location.reload();
}

/**
 * @param {Event} event
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
function within(event, selector) {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

/** @param {Response} response */
async function parse(response) {
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [submitter]
 */
function fieldsOf(form, submitter) {
  return new URLSearchParams([...new FormData(form, submitter)].map(([name, value]) => [name, String(value)]));
}

const dialog = document.body.appendChild(document.createElement("dialog"));
dialog.setAttribute("aria-labelledby", "panel-title");

// However the dialog is closed, load the page behind it again if the dialog changed something.
dialog.addEventListener("close", () => {
  const next = dialog.querySelector("[data-done]")?.getAttribute("data-done");
  dialog.replaceChildren();
  if (next) location.assign(next);
});

/**
 * @param {HTMLFormElement} form
 * @param {string} words
 */
function complain(form, words) {
  dialog.querySelector(".banner.bad")?.remove();
  form.before(Object.assign(document.createElement("p"), { className: "banner bad", role: "alert", textContent: words }));
}

/**
 * Shows the panel at an address, or goes where its answer leads. False if no panel came.
 * @param {string} address
 * @param {URLSearchParams} [body]
 */
async function load(address, body) {
  const request = { method: body ? "POST" : "GET", body, headers: { "Orgward-Dialog": "1" } };
  const response = await fetch(address, request).catch(() => null);
  const next = response?.headers.get("Location");
  if (next) {
    location.assign(next);
    return new Promise(() => {});
  }
  const panel = response && (await parse(response)).querySelector(".panel");
  if (!panel) return false;
  const typed = dialog.querySelector("form");
  // If the server refused the request before it read the form, the response has no form. Keep the
  // current form, so that what the user typed isn't lost.
  if (body && typed && !response.ok && !panel.querySelector("form, [data-done]")) {
    complain(typed, panel.querySelector(".intro")?.textContent ?? response.statusText);
    return true;
  }
  dialog.replaceChildren(panel);
  if (!dialog.open) dialog.showModal();
  /** @type {HTMLElement | null} */ (panel.querySelector("[autofocus]") ?? panel.querySelector("button, a"))?.focus();
  return true;
}

/** @param {Element | null} [except] */
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    menu.removeAttribute("open");
  }
}

/** @param {HTMLElement} button */
async function copy(button) {
  const text = button.previousElementSibling;
  if (!text) return;
  try {
    await navigator.clipboard.writeText(text.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // The clipboard API needs HTTPS. Select the text, so that the user can copy it by keyboard.
    getSelection()?.selectAllChildren(text);
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

let isOpening = false;

document.addEventListener("click", async (event) => {
  // The second click of a double click may land on a button that the first has brought up.
  if (event.detail > 1 && within(event, "a, button, .menu > summary")) return event.preventDefault();
  const opener = within(event, "a[data-dialog]");
  const copier = within(event, "[data-copy]");
  closeMenus(opener ? null : within(event, ".menu"));
  if (copier) {
    await copy(copier);
  } else if (within(event, "dialog [data-close]")) {
    event.preventDefault();
    dialog.close();
  } else if (opener instanceof HTMLAnchorElement && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    if (isOpening) return;
    isOpening = true;
    if (!(await load(opener.href))) location.assign(opener.href);
    isOpening = false;
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus();
});

document.addEventListener("focusin", (event) => closeMenus(within(event, ".menu")));

// A menu near the bottom of the window would open out of view. The `toggle` event doesn't bubble.
document.addEventListener(
  "toggle",
  (event) => within(event, "main .menu[open]")?.querySelector(".popup")?.scrollIntoView({ block: "nearest" }),
  { capture: true },
);

/**
 * Gives a form that has had its answer a new id, so that the server doesn't take its next post for a repeat.
 * @param {HTMLFormElement} form
 */
function renewSubmission(form) {
  const digits = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0"));
  form.querySelector("[name=submission]")?.setAttribute("value", digits.join(""));
}

document.addEventListener("submit", async (event) => {
  const form = within(event, "dialog form, form[data-dialog]");
  if (!(form instanceof HTMLFormElement)) return;
  event.preventDefault();
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const fields = fieldsOf(form, event.submitter);
  closeMenus();
  if (await load(form.getAttribute("action") ?? "", fields)) {
    renewSubmission(form);
  } else {
    // The form keeps its id, so that another try gets this one's result if it did arrive.
    alert("The server didn't answer. Check your connection, and try again.");
  }
  form.ariaBusy = null;
});

// The browser may bring a page back as it was left, in the middle of a request.
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  isOpening = false;
  for (const form of document.forms) form.ariaBusy = null;
});

let typing = 0;
let latestSearch = 0;

/**
 * Copies the errors of a form that the server has sent, without replacing the fields that the user is typing in.
 * @param {HTMLFormElement} form
 * @param {Element | null} [sent]
 */
function showMistakes(form, sent) {
  for (const error of form.querySelectorAll(".error")) error.remove();
  form.append(...(sent?.querySelectorAll(".error") ?? []));
  for (const field of form.querySelectorAll("input")) {
    for (const name of ["aria-invalid", "aria-describedby"]) {
      const value = sent?.querySelector(`[name="${field.name}"]`)?.getAttribute(name);
      if (value) field.setAttribute(name, value);
      else field.removeAttribute(name);
    }
  }
}

/** @param {HTMLFormElement} form */
async function applyFilters(form) {
  const search = ++latestSearch;
  const given = [...fieldsOf(form)].filter(([, value]) => value);
  const address = new URL(location.pathname, location.href);
  address.search = String(new URLSearchParams(given));
  const page = await fetch(address).then(parse).catch(() => null);
  const results = page?.querySelector("#results");
  if (search !== latestSearch) return;
  if (!results) return location.assign(address);
  document.querySelector("#results")?.replaceWith(results);
  showMistakes(form, page?.querySelector("form[data-live]"));
  history.replaceState(null, "", address);
}

document.addEventListener("input", (event) => {
  const form = within(event, "form[data-live]");
  if (!(form instanceof HTMLFormElement)) return;
  clearTimeout(typing);
  typing = setTimeout(() => applyFilters(form), TYPING_PAUSE_MS);
});

document.addEventListener("change", async (event) => {
  const chooser = within(event, "input[data-fills]");
  const field = document.getElementById(chooser?.dataset.fills ?? "");
  const file = chooser instanceof HTMLInputElement && chooser.files?.[0];
  if (!file || !(field instanceof HTMLTextAreaElement)) return;
  // Windows tools save XML as UTF-16, with a byte-order mark.
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  field.value = new TextDecoder(encoding).decode(bytes);
});

/** @type {HTMLFormElement | null} */ (document.querySelector("form[data-submits-itself]"))?.submit();

// In a narrow window the navigation is a row that scrolls.
function showCurrentSection() {
  const current = document.querySelector(".side [aria-current]");
  if (!(current instanceof HTMLElement)) return;
  current.parentElement?.scrollTo({ left: current.offsetLeft - (innerWidth - current.offsetWidth) / 2 });
}

matchMedia("(width < 860px)").addEventListener("change", showCurrentSection);
showCurrentSection();
tellTimeZone();
