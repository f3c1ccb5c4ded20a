// Passkeys, which are the one thing on these pages that needs a script.

const RENEW_OPTIONS_MS = 5 * 60 * 1000;
const hasPasskeys = typeof globalThis.PublicKeyCredential?.parseRequestOptionsFromJSON === "function";

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 * @param {string} value
 */
function setHidden(form, name, value) {
  form.querySelector(`[name=${name}]`)?.remove();
  form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
}

/**
 * @param {HTMLFormElement} form
 * @param {string} words
 */
function showPasskeyProblem(form, words) {
  form.querySelector(".banner")?.remove();
  form.prepend(Object.assign(document.createElement("p"), { className: "banner bad", role: "alert", textContent: words }));
}

// A browser runs one request for a passkey at a time.
let passkeyRequest = new AbortController();

/**
 * @param {HTMLFormElement} form
 * @param {CredentialMediationRequirement} mediation
 */
async function signInWithPasskey(form, mediation) {
  passkeyRequest.abort();
  const { signal } = (passkeyRequest = new AbortController());
  const { ceremony, options } = await (await fetch("/v1/auth/passkey-options", { method: "POST", signal })).json();
  const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(options);
  const credential = await navigator.credentials.get({ publicKey, mediation, signal });
  setHidden(form, "ceremony", ceremony);
  setHidden(form, "credential", JSON.stringify(credential));
  form.submit();
}

/** @param {HTMLFormElement} form */
function offerPasskeys(form) {
  let isAsking = false;
  const offerInAutofill = async () => {
    if (isAsking || !document.querySelector("[autocomplete~=webauthn]")) return;
    if (await PublicKeyCredential.isConditionalMediationAvailable()) await signInWithPasskey(form, "conditional").catch(() => {});
  };
  form.hidden = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    isAsking = true;
    try {
      await signInWithPasskey(form, "optional");
    } catch {
      showPasskeyProblem(form, "No passkey was used. Try again, or sign in another way.");
      isAsking = false;
      await offerInAutofill();
    }
  });
  // A challenge expires, and the page may stay open for longer.
  setInterval(offerInAutofill, RENEW_OPTIONS_MS);
  offerInAutofill();
}

const passkeyForm = document.querySelector("form[data-passkey-origin]");
if (hasPasskeys && passkeyForm instanceof HTMLFormElement && passkeyForm.dataset.passkeyOrigin === location.origin) {
  offerPasskeys(passkeyForm);
}

// The form that adds a passkey is sent on only once the browser has made one.
document.addEventListener(
  "submit",
  async (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement) || form.querySelector("[name=credential]")) return;
    const options = form.querySelector("[name=passkey_options]")?.getAttribute("value");
    if (!options || !hasPasskeys) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    try {
      const publicKey = PublicKeyCredential.parseCreationOptionsFromJSON(JSON.parse(options));
      setHidden(form, "credential", JSON.stringify(await navigator.credentials.create({ publicKey })));
      form.requestSubmit();
    } catch (error) {
      const hasOne = error instanceof DOMException && error.name === "InvalidStateError";
      showPasskeyProblem(form, hasOne ? "That device has a passkey for this account already." : "No passkey was made. Try again.");
    }
  },
  { capture: true },
);
