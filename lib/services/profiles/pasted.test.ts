import { expect, test } from "vitest";
import { readPasted } from "./pasted";

test.each([
  [
    "XML",
    "\n<serviceResponse><authenticationSuccess><user>ines</user><uid>7</uid></authenticationSuccess></serviceResponse>",
  ],
  ["JSON", JSON.stringify({ serviceResponse: { authenticationSuccess: { user: "ines", attributes: { uid: [7] } } } })],
])("a CAS reply in %s gives its user and attributes", (_form, text) => {
  expect(readPasted(text)).toEqual({ username: "ines", name: "", groups: [], attributes: { uid: ["7"] } });
});

test.each([
  ['<serviceResponse><authenticationFailure code="INVALID_TICKET"/></serviceResponse>', /refusal \(INVALID_TICKET\)/],
  ['{"serviceResponse": {"authenticationFailure": {"code": "INVALID_TICKET"}}}', /refusal \(INVALID_TICKET\)/],
  [" ", /is empty/],
  ["```\n{}\n```", /^This is neither.*$/],
  ["roles: staff", /neither a CAS reply nor JSON/],
])("%s describes nobody", (text, message) => {
  expect(() => readPasted(text)).toThrow(message);
});

test("a username is trimmed, and a blank one passed over", () => {
  expect(readPasted('{"username": "", "uid": " ines "}').username).toBe("ines");
});
