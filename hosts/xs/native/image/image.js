/* global native */

export const version = native("cinderwire_image_version");
export const id = native("cinderwire_image_id");
export const hardware = native("cinderwire_image_hardware");
