import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { sqsEvent } from "../starters/messaging/sqs.js";
import { ACCOUNT, REGION } from "../support/aws.js";
import { startLambda } from "../support/lambda.js";
import { edgeboot, fixture, folderWith } from "../support/project.js";
import { deploy, judgeTemplate, templateBeside, templateOf } from "./support/sam.js";

const HERE = `${REGION}:${ACCOUNT}`;

/** The files of a project with these beans, as code. */
const projectWith = (beans, yaml = "", files = {}) => ({
  "src/app.ts": `
    import { application, bean } from "edgeboot";
    import { lambdaHandler } from "edgeboot/lambda";
    import { consumer, messaging, sender } from "edgeboot/messaging";
    import { bucket, storage } from "edgeboot/storage";
    const uses = (...inject) => bean("user", { inject, create: () => ({}) });
    const consume = (queue) => consumer(queue, { queue, batchSize: 50, handle() {} });
    const on = (on, trigger) => lambdaHandler(on, { on, ...trigger, handle: () => on });
    export default application({ name: process.env.SHOP_NAME ?? "shop", beans: [${beans}], starters: [messaging, storage] });`,
  "application.yml": yaml,
  ...files,
});

let template;
beforeAll(async () => {
  template = await templateOf(fixture("lambda-triggers"));
});

test("routes get an HTTP API, and an application without any gets none", async () => {
  const { events, Properties, Outputs } = await templateOf(fixture("lambda"));
  expect(events("HttpApi")).toHaveLength(1);
  expect(Properties).toMatchObject({ Handler: "index.handler", CodeUri: "." });
  expect(Outputs.Url).toBeDefined();
  expect([template.events("HttpApi"), template.Outputs.Url]).toEqual([[], undefined]);
});

test("with streaming they get a Function URL, and the profile of the build is the default", async () => {
  const flags = ["--profile", "prod", "--", "--boot.lambda.streaming=true"];
  const { events, Properties, Parameters } = await templateOf(fixture("lambda"), ...flags);
  expect(events("HttpApi")).toEqual([]);
  expect(Properties).toMatchObject({
    Handler: "index.streamingHandler",
    FunctionUrlConfig: { InvokeMode: "RESPONSE_STREAM" },
  });
  expect(Parameters.Profiles.Default).toBe("prod");
});

test("each queue has one mapping, which reports failed items", () => {
  const FunctionResponseTypes = ["ReportBatchItemFailures"];
  const [orders, existing] = template.queueTriggers;
  expect(template.queueTriggers).toHaveLength(2);
  expect(orders).toMatchObject({ BatchSize: 5, FunctionResponseTypes });
  expect(template.Resources[orders.EventSourceArn["Fn::GetAtt"][0]].Properties).toMatchObject({
    QueueName: "orders.fifo",
    FifoQueue: true,
    RedrivePolicy: { maxReceiveCount: 5 },
  });
  expect(existing).toEqual({
    FunctionName: { Ref: "Function" },
    EventSourceArn: "arn:aws:sqs:eu-west-1:123456789012:billing",
    BatchSize: 50,
    MaximumBatchingWindowInSeconds: 1,
    FunctionResponseTypes,
  });
});

test("notifications that S3 would refuse as overlapping become one", () => {
  expect(template.resources("AWS::S3::Bucket")).toEqual([{ BucketName: "uploads" }]);
  expect(template.events("S3").map(({ Events, Filter }) => [Events, Filter?.S3Key.Rules])).toEqual([
    [["s3:ObjectCreated:*"], [{ Name: "prefix", Value: "photos/" }]],
    [["s3:ObjectRemoved:*"], undefined],
  ]);
});

test("a bus has one rule, so that no event comes twice", () => {
  expect(template.events("EventBridgeRule")).toEqual([
    { Pattern: { $or: [{ source: ["shop"] }, { source: ["shop"], "detail-type": ["on"] }] } },
    { EventBusName: "partners", Pattern: { source: ["mail"] } },
  ]);
});

test("topics and streams are there", () => {
  expect(template.Resources[template.events("SNS")[0].Topic.Ref].Properties).toEqual({ TopicName: "news" });
  expect(template.events("Kinesis")).toMatchObject([{ Stream: expect.stringContaining("stream/clicks") }]);
  expect(template.events("DynamoDB")).toMatchObject([{ Stream: expect.stringContaining("table/links") }]);
});

test("each schedule's input reaches its own handler", async () => {
  await using lambda = await startLambda(template.bundle);
  const ticks = template
    .events("ScheduleV2")
    .map(async ({ ScheduleExpression, ScheduleExpressionTimezone, Input }) => [
      ScheduleExpression,
      ScheduleExpressionTimezone,
      await lambda.invoke(JSON.parse(Input)),
    ]);
  expect(await Promise.all(ticks)).toEqual([
    ["rate(5 minutes)", undefined, "clean-up"],
    ["cron(0 4 ? * SUN *)", "Europe/Paris", "clean_up"],
  ]);
});

test("what it cannot set up is said at its top", () => {
  expect(template.text).toMatch(/^# Handler "archive" .* needs a notification on arn:aws:s3:::archive/m);
  expect(template.text).toMatch(/^# Handler "anyQueue" .* names no queue/m);
  expect(template.resources("AWS::Lambda::Permission")).toMatchObject([{ SourceArn: "arn:aws:s3:::archive" }]);
});

test("the judge of these tests finds what SAM or CloudFormation would refuse", async () => {
  const faultsWith = async (right, wrong) =>
    (await judgeTemplate(join(folderWith({ "t.yaml": template.text.replace(right, wrong) }), "t.yaml"))).faults.join();
  expect(await faultsWith("MemorySize:", "Memory:")).toContain("does not fit SAM's schema");
  expect(await faultsWith("VisibilityTimeout: 180", "VisibilityTimeout: 99999")).toContain("43200");
});

test("what a released template has deployed keeps its id", () => {
  const released = [
    "DeadLettersOrdersFifo4a4bea",
    "QueueOrdersFifo4a4bea",
    "TopicNews8ff97a",
    "BucketUploadsb22c20",
    "Function",
    "FunctionDynamoDBLinksdaab0c",
    "FunctionKinesisClicksd30430",
    "FunctionRuleDefault1080a6",
    "FunctionRulePartners89c347",
    "FunctionScheduleCleanUp49fd27",
    "FunctionScheduleCleanUp4e80cc",
    "FunctionSnsNews8ff97a",
    "FunctionSqsBilling549421",
    "FunctionSqsOrdersFifo4a4bea",
  ];
  expect(Object.keys(template.transformed.Resources)).toEqual(expect.arrayContaining(released));
  const { evaluate } = deploy(template, { "AWS::StackId": `arn:aws:cloudformation:${HERE}:stack/shop/0a1b2c3d-4e5f` });
  expect(template.events("ScheduleV2").map(({ Name }) => evaluate(Name))).toEqual([
    "CleanUp49fd27-0a1b2c3d",
    "CleanUp4e80cc-0a1b2c3d",
  ]);
});

test("what fails for good is kept, and holds up no shard", async () => {
  const Destination = { "Fn::GetAtt": ["FailedEvents", "Arn"] };
  const ofType = (type) =>
    Object.values(template.transformed.Resources)
      .filter(({ Type }) => Type === type)
      .map(({ Properties }) => Properties);
  const streams = ofType("AWS::Lambda::EventSourceMapping").filter(({ StartingPosition }) => StartingPosition);
  const kept = { DestinationConfig: { OnFailure: { Destination } } };
  expect(streams).toMatchObject(Array(2).fill({ ...kept, MaximumRetryAttempts: 5, BisectBatchOnFunctionError: true }));
  expect(ofType("AWS::Lambda::EventInvokeConfig")).toMatchObject([kept]);
  expect(ofType("AWS::Scheduler::Schedule")).toMatchObject(
    Array(2).fill({ Target: { DeadLetterConfig: { Arn: Destination } } }),
  );

  const jobs = await templateOf(fixture("starters-scheduling"));
  expect(deploy(jobs).grants).toEqual([`sqs:SendMessage arn:aws:sqs:${HERE}:failedevents`]);
});

test("the function comes from the configuration, and its queues follow its timeout", async () => {
  const yaml = `
    boot.lambda:
      memory: 2GB
      timeout: 2m
      architecture: arm64
      environment: { MAIL_HOST: "on", lowerCase: "\\\\\${kept}", BOOT_MESSAGING_QUEUES_ORDERS_NAME: sales }
      vpc: { subnet-ids: [subnet-0a1b2c3d], security-group-ids: sg-0a1b2c3d }
      policies: [AmazonSESReadOnlyAccess]
      allow: [{ actions: ses:SendEmail, resources: "*" }]`;
  const topic = "arn:aws:sns:us-east-1:123456789012:news";
  const made = await templateOf(projectWith(`consume("orders"), on("sns", { topic: "${topic}" })`, yaml));
  expect(made.Properties).toMatchObject({
    MemorySize: 2048,
    Timeout: 120,
    Architectures: ["arm64"],
    VpcConfig: { SubnetIds: ["subnet-0a1b2c3d"], SecurityGroupIds: ["sg-0a1b2c3d"] },
    Policies: ["AmazonSESReadOnlyAccess", { Statement: [{}, { Action: ["ses:SendEmail"], Resource: "*" }] }],
  });
  expect(deploy(made).variables).toEqual({
    MAIL_HOST: "on",
    lowerCase: "${kept}",
    BOOT_MESSAGING_QUEUES_ORDERS_NAME: "sales",
  });
  expect(made.resources("AWS::SQS::Queue")).toContainEqual(
    expect.objectContaining({ QueueName: "sales", VisibilityTimeout: 720 }),
  );
  expect(made.events("SNS")).toEqual([{ Topic: topic, Region: "us-east-1" }]);
});

test("it grants what the beans use and no more, and a queue with a URL gets only a trigger", async () => {
  const yaml = `
    boot:
      config.import:
        - aws-secretsmanager:shop/db?prefix=db.;arn:aws:secretsmanager:us-east-1:123456789012:secret:key-AbC123
        - optional:aws-parameterstore:/config/\${shop.name}/
      storage.buckets.archive.name: old-files
      messaging.queues:
        billing.url: https://sqs.us-east-2.amazonaws.com/123456789012/invoices.fifo
        mail.url: http://127.0.0.1:9324/queue/mail
        audit.url: https://sqs.eu-west-1.amazonaws.com/123456789012/audit
    shop.name: tea`;
  const beans = `consume("orders"), consume("billing"), uses(sender("mail"), sender("audit"), bucket("uploads"), bucket("archive"))`;
  const made = await templateOf(projectWith(beans, yaml));
  const { grants, variables, evaluate } = deploy(made);
  const uploads = variables.BOOT_STORAGE_BUCKETS_UPLOADS_NAME;
  const each = (actions, ...resources) =>
    actions.flatMap((action) => resources.map((arn) => `${action} arn:aws:${arn}`));
  expect(grants.sort()).toEqual(
    [
      ...each(["sqs:SendMessage", "sqs:GetQueueUrl"], `sqs:${HERE}:mail`, `sqs:${HERE}:mail.fifo`),
      ...each(
        ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"],
        `sqs:${HERE}:orders`,
        "sqs:us-east-2:123456789012:invoices.fifo",
      ),
      ...each(["sqs:SendMessage"], "sqs:eu-west-1:123456789012:audit"),
      ...each(["s3:ListBucket"], `s3:::${uploads}`, "s3:::old-files"),
      ...each(
        ["s3:GetObject", "s3:PutObject", "s3:DeleteObject", "s3:AbortMultipartUpload"],
        `s3:::${uploads}/*`,
        "s3:::old-files/*",
      ),
      ...each(["ssm:GetParametersByPath"], `ssm:${HERE}:parameter/config/tea`, `ssm:${HERE}:parameter/config/tea/*`),
      ...each(
        ["secretsmanager:GetSecretValue"],
        `secretsmanager:${HERE}:secret:shop/db-??????`,
        "secretsmanager:us-east-1:123456789012:secret:key-AbC123",
        "secretsmanager:us-east-1:123456789012:secret:key-AbC123-??????",
      ),
    ].sort(),
  );
  expect(made.transformed.Resources.FunctionRole.Properties.ManagedPolicyArns).toEqual([
    expect.stringMatching(/AWSLambdaBasicExecutionRole$/),
  ]);
  expect(made.text).toContain("# boot.messaging.queues.mail.url does not end with an account's number");
  expect(made.queueTriggers.map(({ FunctionName, ...trigger }) => evaluate(trigger))).toMatchObject([
    { EventSourceArn: `arn:aws:sqs:${HERE}:orders`, BatchSize: 50 },
    { EventSourceArn: "arn:aws:sqs:us-east-2:123456789012:invoices.fifo", BatchSize: 10 },
  ]);
  expect(made.resources("AWS::SQS::Queue").map(({ QueueName }) => QueueName)).toEqual([undefined, "orders"]);
  expect(Object.values(made.Resources).filter(({ Type }) => Type === "AWS::S3::Bucket")).toMatchObject([
    { DeletionPolicy: "RetainExceptOnCreate" },
  ]);
});

test("the build warns that a consumer's URL may cost the stack its queue, until that is called external", async () => {
  const yaml = "boot.messaging.queues.orders.url: https://sqs.eu-west-1.amazonaws.com/123456789012/sales";
  const cwd = folderWith(projectWith('consume("orders")', yaml));
  const outputOf = async (...flags) => (await edgeboot(["build", "--target", "lambda", ...flags], { cwd })).output;
  expect(await outputOf()).toMatch(/orders\.url is set.*CloudFormation deletes.*boot\.lambda\.external-queues/s);
  expect(await outputOf("--", "--boot.lambda.external-queues=orders")).not.toMatch(/warning/i);
});

test.for([
  ["${AWS_REGION}", REGION],
  ["${QUEUE_REGION}", "*"],
])("the region %s, and other values that wait for the start, stop no build", async ([written, region]) => {
  const yaml = `boot.messaging.sqs.region: ${written}\nboot.lambda.stand-ins: \${STAND_INS}`;
  const { grants } = deploy(await templateOf(projectWith('consume("orders"), uses(sender("mail"))', yaml)));
  expect(grants).toContain(`sqs:SendMessage arn:aws:sqs:${region}:${ACCOUNT}:mail`);
});

test("a build that cannot write a template leaves no earlier one, and never takes the user's own", async () => {
  const cwd = folderWith(projectWith('consume("orders")'));
  const path = join(cwd, "dist/lambda/template.yaml");
  const buildWith = (yaml) => {
    writeFileSync(join(cwd, "application.yml"), yaml);
    return edgeboot(["build", "--target", "lambda"], { cwd });
  };
  const UNCHECKED = "boot.config.import: ${STAGE}.yml";
  await buildWith("");
  expect(existsSync(path)).toBe(true);
  expect(await buildWith(UNCHECKED)).toMatchObject({
    code: 0,
    output: expect.stringContaining("No template.yaml was written"),
  });
  expect(existsSync(path)).toBe(false);

  const own = "Resources: { Files: { Type: AWS::S3::Bucket } }";
  writeFileSync(path, own);
  await buildWith(UNCHECKED);
  expect(await buildWith("boot.lambda.template: dist/lambda/template.yaml")).toMatchObject({
    code: 1,
    output: expect.stringContaining("which the build would replace"),
  });
  expect(readFileSync(path, "utf8")).toBe(own);
});

test("a second stage shares no name with the first, and its events reach the same handlers", async () => {
  const handlers = `on("sqs", { queue: "raw.fifo" }), on("sns", { topic: "news" }), on("s3", { bucket: "uploads" })`;
  const project = projectWith(
    `${handlers}, consume("order-events"), uses(sender("order-events"), sender("mail"), bucket("uploads"))`,
  );
  const [first, second] = [await templateOf(project), await templateOf(project, "--", "--boot.lambda.stage=qa")];
  const namesIn = ({ Resources }) =>
    Object.values(Resources)
      .flatMap(({ Properties: { QueueName, TopicName, BucketName } }) => QueueName ?? TopicName ?? BucketName ?? [])
      .sort();
  expect(namesIn(first)).toEqual(["news", "order-events", "raw.fifo", "uploads"]);
  expect(namesIn(second)).toEqual(["news-qa", "order-events-qa", "raw-qa.fifo", "uploads-qa"]);
  expect(Object.keys(second.Resources)).toEqual(Object.keys(first.Resources));

  const { variables, grants } = deploy(second);
  expect(grants.filter((grant) => !/-qa|failedevents/.test(grant))).toEqual([]);
  expect(variables).toMatchObject({
    BOOT_MESSAGING_QUEUES_MAIL_NAME: "mail-qa",
    BOOT_STORAGE_BUCKETS_UPLOADS_NAME: "uploads-qa",
  });
  const env = { ...variables, AWS_REGION: REGION, AWS_ENDPOINT_URL: "http://127.0.0.1:1" };
  await using lambda = await startLambda(second.bundle, "function-url", { env });
  const fromQueue = (name) => lambda.invoke(sqsEvent(`arn:aws:sqs:${HERE}:${name}`, [{ MessageId: "1", Body: "1" }]));
  expect(await fromQueue("order-events-qa")).toEqual({ batchItemFailures: [] });
  expect(await fromQueue("raw-qa.fifo")).toBe("sqs");
  await expect(fromQueue("raw-dev.fifo")).rejects.toThrow();
  expect(
    await lambda.invoke({ Records: [{ EventSource: "aws:sns", Sns: { TopicArn: `arn:aws:sns:${HERE}:news-qa` } }] }),
  ).toBe("sns");
  const s3 = { bucket: { name: "uploads-qa" }, object: { key: "a" } };
  expect(await lambda.invoke({ Records: [{ eventSource: "aws:s3", eventName: "ObjectCreated:Put", s3 }] })).toBe("s3");
});

test("a template of the user's own is merged in, and the rights follow its variables", async () => {
  const own = `
    AWSTemplateFormatVersion: 2010-09-09
    Parameters:
      Tenant: { Type: String, Default: 012345 }
    Globals:
      Function: { Timeout: 10 }
    Outputs:
    Resources:
      Orders: { Type: AWS::SQS::Queue, Properties: { SqsManagedSseEnabled: yes } }
      Files: { Type: AWS::S3::Bucket }
      Tools: { Type: AWS::Serverless::LayerVersion, Properties: { ContentUri: tools } }
      Function:
        Properties:
          Architectures: [arm64]
          MemorySize: null
          AutoPublishAlias: live
          Layers: [!Ref Tools]
          Policies: AmazonSESReadOnlyAccess
          Environment:
            Variables:
              TENANT: &tenant !Ref Tenant
              AGAIN: *tenant
              NESTED: !Join ["-", [!Select [0, !Split [":", !GetAtt Orders.Arn]], N]]
              VERSION: 16.10
              BOOT_MESSAGING_QUEUES_ORDERS_URL: !Ref Orders
              BOOT_STORAGE_BUCKETS_UPLOADS_NAME: !Ref Files`;
  const yaml =
    "boot: { lambda.template: aws/own.yaml, config.import: 'aws-parameterstore:/${tenant:none}/,aws-secretsmanager:${UNSET}' }";
  const beans = `consume("orders"), consume("other"), uses(sender("orders"), bucket("uploads"))`;
  const root = folderWith(projectWith(beans, yaml, { "aws/own.yaml": own, "aws/tools/a.txt": "" }));
  const made = await templateOf(root);
  const { variables, grants, evaluate } = deploy(made);
  expect(variables).toMatchObject({ TENANT: "012345", AGAIN: "012345", NESTED: "arn-N", VERSION: "16.10" });
  expect(made.Properties).toMatchObject({
    Timeout: 10,
    Architectures: ["arm64"],
    Policies: [{}, "AmazonSESReadOnlyAccess"],
  });
  expect([made.Properties.MemorySize, Object.keys(made.Outputs)]).toEqual([undefined, ["FunctionArn"]]);
  expect(resolve(dirname(made.bundle), made.Resources.Tools.Properties.ContentUri)).toBe(join(root, "aws/tools"));
  expect(made.resources("AWS::SQS::Queue")).toMatchObject([
    {},
    { QueueName: "other", VisibilityTimeout: 60 },
    { SqsManagedSseEnabled: true },
  ]);
  expect(evaluate(made.queueTriggers[0].EventSourceArn)).toBe(`arn:aws:sqs:${HERE}:orders`);
  const mappings = Object.values(made.transformed.Resources).filter(({ Type }) => Type.endsWith("EventSourceMapping"));
  expect(mappings.map(({ Properties }) => Properties.FunctionName)).toEqual(
    Array(2).fill({ Ref: "FunctionAliaslive" }),
  );
  expect(grants).toEqual(
    expect.arrayContaining([
      `sqs:SendMessage arn:aws:sqs:${HERE}:orders`,
      "s3:PutObject arn:aws:s3:::files/*",
      `ssm:GetParametersByPath arn:aws:ssm:${HERE}:parameter/012345/*`,
    ]),
  );
  expect(made.text).toMatch(/^# Nothing allows reading aws-secretsmanager:\S+, since UNSET is not set/m);
});

test.for([
  ["boot.lambda.memory: 512", "boot.lambda.memory (application.yml:1:21) is not a whole number of MB"],
  ["boot.config.import: aws-secretsmanager:a?prefx=b", "has an option that it cannot take"],
])("check refuses %s", async ([yaml, message]) => {
  const cwd = folderWith(projectWith("", yaml));
  expect(await edgeboot(["check", "--target", "lambda"], { cwd })).toMatchObject({
    code: 1,
    output: expect.stringContaining(message),
  });
});

test("it holds no value that a module read from the build's environment", async () => {
  const env = {
    SHOP_NAME: "planted-name",
    QUEUE: "planted-queue",
    TOPIC: "arn:aws:sns:us-east-1:123456789012:planted-topic",
    BUCKET: "arn:aws:s3:::planted-bucket",
    JOB: "planted-job",
    SAME: "spelt-out",
  };
  const beans = `
    consume(process.env.QUEUE), consume(process.env.SAME && "spelt-out"), uses(sender(process.env.OTHER.concat("-mail"))),
    on("sns", { topic: process.env.TOPIC }), on("s3", { bucket: process.env.BUCKET }),
    lambdaHandler(process.env.JOB, { on: "schedule", schedule: "rate(1 hour)", handle() {} })`;
  const cwd = folderWith(projectWith(beans, "", { ".env": "OTHER=planted-file" }));
  expect(await edgeboot(["build", "--target", "lambda"], { cwd, env })).toMatchObject({ code: 0 });
  const made = await templateBeside(join(cwd, "dist/lambda/index.mjs"));
  expect(made.text).not.toMatch(/planted/i);
  const staged = await edgeboot(["check", "--target", "lambda", "--", "--boot.lambda.stage=qa"], { cwd, env });
  expect(staged.output).toContain('The name "${EnvOther}-mail" comes from the build');

  const given = { EnvQueue: env.QUEUE, EnvTopic: env.TOPIC, EnvBucket: env.BUCKET, EnvJob: env.JOB, EnvOther: "other" };
  expect(Object.keys(made.Parameters).sort()).toEqual([...Object.keys(given), "Profiles"].sort());
  const { variables, evaluate, allows } = deploy(made, given);
  expect(variables).toMatchObject({ QUEUE: env.QUEUE, TOPIC: env.TOPIC, OTHER: "other" });
  expect(made.queueTriggers.map(({ EventSourceArn }) => evaluate(EventSourceArn).split(":").at(-1))).toEqual([
    env.QUEUE,
    "spelt-out",
  ]);
  expect(JSON.parse(evaluate(made.events("ScheduleV2")[0].Input)).detail).toEqual({ handler: env.JOB });
  expect([`sqs:SendMessage arn:aws:sqs:${HERE}:other-mail`, `s3:GetObject ${env.BUCKET}/a`].map(allows)).toEqual([
    true,
    true,
  ]);
});

test("a developer's .env does not rename a deployed queue", async () => {
  const project = projectWith('consume(process.env.QUEUE ?? "orders")', "", { ".env": "QUEUE=orders-local" });
  const { Resources, Parameters } = await templateOf(project);
  expect(Resources.QueueOrders6b93dc.Properties.QueueName).toBe("orders");
  expect(Object.keys(Parameters)).toEqual(["Profiles"]);
});

describe("Kafka", () => {
  const SERVERS = { "spring.kafka.bootstrap-servers": "127.0.0.1:9092" };

  async function kafkaTemplateOf(properties, ...queues) {
    const beans = queues.map((queue) => `consume("${queue}")`).join();
    const { Parameters, Resources, Properties } = await templateOf(projectWith(beans, JSON.stringify(properties)));
    return {
      parameters: Object.keys(Parameters),
      events: Object.values(Properties.Events),
      resources: Object.keys(Resources),
    };
  }

  test("Spring's key alone takes no queue away without a warning", async () => {
    const textWith = async (more) =>
      (await templateOf(projectWith('consume("orders")', JSON.stringify({ ...SERVERS, ...more })))).text;
    expect(await textWith({})).toMatch(/chooses Kafka.*CloudFormation deletes.*boot\.messaging\.type/);
    expect(await textWith({ "boot.messaging.type": "kafka" })).not.toContain("CloudFormation deletes");
  });

  test("the template has a trigger for MSK, and no queue", async () => {
    const Stream = "arn:aws:kafka:eu-west-1:123456789012:cluster/shop/1";
    const properties = {
      "boot.messaging.kafka.cluster-arn": Stream,
      "boot.messaging.kafka.report-batch-item-failures": true,
      "spring.kafka.consumer.group-id": "shop",
      "spring.kafka.consumer.auto-offset-reset": "earliest",
    };
    const Properties = {
      Stream,
      Topics: ["orders"],
      ConsumerGroupId: "shop",
      StartingPosition: "TRIM_HORIZON",
      BatchSize: 50,
      FunctionResponseTypes: ["ReportBatchItemFailures"],
      ProvisionedPollerConfig: { MinimumPollers: 1 },
    };
    expect(await kafkaTemplateOf(properties, "orders")).toEqual({
      parameters: ["Profiles"],
      events: [{ Type: "MSK", Properties }],
      resources: ["Function"],
    });
  });

  test("for a self-managed cluster each topic has a group of its own, and the secret is a parameter", async () => {
    const properties = {
      ...SERVERS,
      "spring.kafka.consumer.group-id": "shop",
      "boot.messaging.queues.notes.group-id": "old",
    };
    const { parameters, events } = await kafkaTemplateOf(
      { ...properties, "spring.kafka.properties.sasl.mechanism": "PLAIN" },
      "orders",
      "notes",
    );
    expect(parameters).toEqual(["Profiles", "KafkaSecret"]);
    expect(events.map(({ Properties }) => Properties.ConsumerGroupId)).toEqual(["shop-orders", "old"]);
    expect(events[0]).toMatchObject({
      Type: "SelfManagedKafka",
      Properties: {
        KafkaBootstrapServers: ["127.0.0.1:9092"],
        SourceAccessConfigurations: [{ Type: "BASIC_AUTH", URI: { Ref: "KafkaSecret" } }],
      },
    });
  });
});
