/** A whole number as the server writes it. */
export const WHOLE_NUMBER = /^(?:0|-?[1-9]\d*)$/

/** The form in which the server writes each of these types. A value has only one text in that form. */
export const CANONICAL_FORMS: Partial<Record<string, RegExp>> = {
  int2: WHOLE_NUMBER,
  int4: WHOLE_NUMBER,
  int8: WHOLE_NUMBER,
  uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/,
  date: /^\d{4}-\d\d-\d\d$/,
  bool: /^(?:true|false)$/,
}
