// An ordinary application, for record.js. It has no listener, runner or other part that few applications have,
// since every bundle would then compile the code for it ahead.
import { application, bean, properties, setting } from "edgeboot";
import { packagedFiles } from "edgeboot/packaging";
import { routes } from "edgeboot/web";
import { Hono } from "hono";

export const CONTENTS = { "application.yml": [[["shop.greeting", "hello", 1, 1]]] };
export const files = packagedFiles(CONTENTS);

const settings = properties("shop", { greeting: setting.string() });
const greeter = bean("greeter", { inject: [settings], create: ({ greeting }) => ({ greeting }) });
const greetings = routes("greetings", {
  path: "/greetings",
  inject: [greeter],
  create: ({ greeting }) => new Hono().get("/:name", (c) => c.json({ greeting, name: c.req.param("name") })),
});

export const plain = application({ name: "shop", beans: [greetings] });
