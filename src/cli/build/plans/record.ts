import type { ApplicationOptions } from "../../../application/application.ts";
import type { Host } from "../../../application/host.ts";
import { Launch } from "../../../application/launch.ts";
import { answersTo, givensOf } from "../../../application/plan/answers.ts";
import { Outline } from "../../../application/plan/outline.ts";
import { Planning } from "../../../application/plan/planning.ts";
import type { StoredConfig, StoredPlan } from "../../../application/plan/stored-plan.ts";
import { planDefinitions } from "../../../application/planner/planner.ts";
import { createContext } from "../../../application/run.ts";
import { BUILT_IN_STEPS, refresh } from "../../../context/refresh.ts";
import { parseArguments } from "../../../environment/arguments.ts";
import { packagedFiles } from "../../../environment/config/app-files.ts";
import { documentSources } from "../../../environment/config/documents.ts";
import type { PackagedContents } from "../../../environment/config/file-source.ts";
import type { StandardEnvironment } from "../../../environment/environment.ts";
import type { Variables } from "../../../environment/variables.ts";
import { neededModules } from "./needed-modules.ts";
import { Obstacle, refuseHooks, refuseOwnCode } from "./obstacles.ts";
import { QuestionLog } from "./question-log.ts";
import { SecretLog } from "./secret-log.ts";
import { storeGraph } from "./store-graph.ts";
import { ValueRecorder } from "./store-values.ts";

/** An application as its bundle will have it. */
export interface Plannable {
  readonly application: ApplicationOptions;
  readonly host: Host;
  readonly contents: PackagedContents;
  /** Whether a setting's default may hold a value from the build's own environment. No setting is stored then. */
  readonly hasPrivateDefaults?: boolean;
}

export interface RecordedPlan extends StoredPlan {
  /** For the build alone: what a start by this plan is likely to import. */
  readonly modules: readonly string[];
}

/** Runs the planner for one deployment, and writes down what it asked and what it decided. It may throw an `Obstacle`. */
export async function recordPlan(
  subject: Plannable,
  name: string,
  variables: Variables,
  onSecret: (name: string) => void,
): Promise<RecordedPlan> {
  const { application, host, contents } = subject;
  refuseHooks(application);
  const questions = new QuestionLog();
  const planning = listenedTo(subject, variables, questions);
  const warnings: string[] = [];
  planning.launch.logging.divert(({ message }) => void warnings.push(message));

  const startupTimeout = await planning.config();
  const config = { ...storeConfig(planning.environment, contents), startupTimeout, warnings: [...warnings] };
  const main = await planning.main();
  if (main.debug) throw new Obstacle("boot.debug asks for the planner's report");
  const context = createContext(planning, main);
  await refresh(context, BUILT_IN_STEPS);
  const outline = new Outline(application, host);
  const secrets = new SecretLog(questions, outline, onSecret);
  const loader = await planDefinitions(planning, context, (condition, seen) => secrets.evaluate(condition, seen));
  refuseOwnCode(loader);
  if (questions.unrecordable) throw new Obstacle(questions.unrecordable);
  const decisive = questions.take();

  const graph = await storeGraph(context, loader, outline, (await host.optionalStarters?.()) ?? []);
  const secretTests = secrets.store(loader.report);
  const givens = givensOf(variables, application.defaultProperties);
  const values = new ValueRecorder(context, questions, givens);
  const plan: StoredPlan = {
    outline: outline.digest,
    questions: decisive,
    deployments: [
      {
        name,
        answers: answersTo(decisive, givens),
        secretAnswers: secretTests && answersTo(secretTests.questions, givens),
      },
    ],
    secretTests,
    config,
    logging: values.logging(),
    main,
    graph,
    settings: subject.hasPrivateDefaults ? {} : values.settings(),
  };
  return { ...plan, modules: neededModules(application, context, plan) };
}

function listenedTo(
  { application, host, contents }: Plannable,
  variables: Variables,
  questions: QuestionLog,
): Planning {
  const listen = (environment: StandardEnvironment): void => {
    // Making the environment has gone through all variables, and asked only for this one.
    questions.take();
    // The application may take its name from a variable, so no plan may hold it.
    environment.applicationName = undefined;
    environment.setTier("arguments", [questions.source]);
    environment.lookUp("boot.application.json");
  };
  const options: ApplicationOptions = {
    ...application,
    files: Object.keys(contents).length > 0 ? packagedFiles(contents) : undefined,
    // The application's own are there to do I/O. What they add at a start is held against the questions.
    environmentPostProcessors: [{ name: "questions", order: -1, process: listen }],
    startupRecorder: undefined,
  };
  return new Planning(new Launch(options, host, { env: questions.watch(variables) }), parseArguments([]));
}

function storeConfig(
  environment: StandardEnvironment,
  contents: PackagedContents,
): Pick<StoredConfig, "activeProfiles" | "defaultProfiles" | "documents"> {
  const places = new Map(
    Object.entries(contents).flatMap(([path, content]) =>
      Array.isArray(content)
        ? documentSources(content, path).map(({ name }, index) => [name, [path, index]] as const)
        : [],
    ),
  );
  const { activeProfiles, defaultProfiles } = environment;
  // With no importers, planning finds no document but the packaged ones.
  const documents = environment.tier("files").map(({ name }) => places.get(name) as readonly [string, number]);
  return { activeProfiles, defaultProfiles, documents };
}
