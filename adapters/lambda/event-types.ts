// The members that handlers commonly read. They are compatible with the fuller types of @types/aws-lambda.

/** The second argument of a Lambda handler. */
export interface LambdaContext {
  readonly awsRequestId: string;
  readonly functionName: string;
  readonly functionVersion: string;
  readonly invokedFunctionArn: string;
  readonly memoryLimitInMB: string;
  readonly logGroupName: string;
  readonly logStreamName: string;
  getRemainingTimeInMillis(): number;
}

interface Batch<Item> {
  readonly Records: readonly Item[];
}

interface SqsRecord {
  readonly messageId: string;
  readonly receiptHandle: string;
  readonly body: string;
  readonly attributes: {
    readonly ApproximateReceiveCount: string;
    readonly SentTimestamp: string;
    readonly MessageGroupId?: string;
    readonly MessageDeduplicationId?: string;
  };
  readonly messageAttributes: Readonly<
    Record<string, { readonly dataType: string; readonly stringValue?: string; readonly binaryValue?: string }>
  >;
  readonly eventSourceARN: string;
  readonly awsRegion: string;
}

interface SnsRecord {
  readonly Sns: {
    readonly MessageId: string;
    readonly TopicArn: string;
    readonly Subject?: string | null;
    readonly Message: string;
    readonly Timestamp: string;
    readonly MessageAttributes: Readonly<Record<string, { readonly Type: string; readonly Value: string }>>;
  };
}

interface S3Record {
  /** Such as `ObjectCreated:Put`. */
  readonly eventName: string;
  readonly eventTime: string;
  readonly awsRegion: string;
  readonly s3: {
    readonly bucket: { readonly name: string; readonly arn: string };
    readonly object: {
      /** URL-encoded, with `+` for a space. */
      readonly key: string;
      readonly size?: number;
      readonly eTag?: string;
      readonly versionId?: string;
    };
  };
}

interface StreamRecord {
  readonly eventID: string;
  readonly eventName: string;
  readonly eventSourceARN: string;
  readonly awsRegion: string;
}

type Item = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

interface DynamoDbRecord extends StreamRecord {
  readonly dynamodb: {
    readonly SequenceNumber: string;
    readonly Keys: Item;
    readonly NewImage?: Item;
    readonly OldImage?: Item;
  };
}

interface KinesisRecord extends StreamRecord {
  readonly kinesis: {
    readonly sequenceNumber: string;
    readonly partitionKey: string;
    /** In base64. */
    readonly data: string;
  };
}

interface KafkaRecord {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  /** In base64. */
  readonly key?: string | null;
  /** In base64. A tombstone has none. */
  readonly value?: string | null;
  /** Each has one name, with its value as bytes from -128 to 255. */
  readonly headers?: readonly Readonly<Record<string, readonly number[] | null>>[];
}

interface KafkaEvent {
  readonly eventSource: string;
  /** Only MSK has one. */
  readonly eventSourceArn?: string;
  readonly bootstrapServers: string;
  /** By topic and partition, as in `orders-0`. */
  readonly records: Readonly<Record<string, readonly KafkaRecord[]>>;
}

interface EventBridgeEvent {
  readonly id: string;
  readonly source: string;
  readonly "detail-type": string;
  readonly time: string;
  readonly resources: readonly string[];
  readonly detail: unknown;
}

/**
 * What a function is invoked with, other than HTTP requests.
 *
 * @example
 * const keys = (event: LambdaEvents["s3"]) => event.Records.map((record) => record.s3.object.key);
 */
export interface LambdaEvents {
  sqs: Batch<SqsRecord>;
  sns: Batch<SnsRecord>;
  s3: Batch<S3Record>;
  dynamodb: Batch<DynamoDbRecord>;
  kinesis: Batch<KinesisRecord>;
  kafka: KafkaEvent;
  eventbridge: EventBridgeEvent;
  schedule: EventBridgeEvent;
  /** Any other payload, such as that of a direct invocation. */
  invoke: unknown;
}

/** What decides which events reach a handler, and which triggers the SAM template has. */
export interface LambdaTriggers {
  sqs: {
    /** A name, for a queue that the template creates, or the ARN of one that exists. `a` also takes `a.fifo`. */
    readonly queue?: string;
    readonly batchSize?: number;
  };
  sns: {
    /** A name, for a topic that the template creates, or the ARN of one that exists. */
    readonly topic?: string;
  };
  s3: {
    /** A name, for a bucket that the template creates, or the ARN of one that exists. */
    readonly bucket?: string;
    /** Such as `ObjectRemoved:*`. The default is `ObjectCreated:*` with a `bucket`, and all without. */
    readonly events?: readonly string[];
    readonly prefix?: string;
    readonly suffix?: string;
  };
  dynamodb: {
    /** The ARN of a table's stream. */
    readonly stream?: string;
    readonly batchSize?: number;
  };
  kinesis: {
    /** The ARN of a stream. */
    readonly stream?: string;
    readonly batchSize?: number;
  };
  kafka: {
    readonly topic?: string;
    /** The ARN of an MSK cluster. This and the options below it are for the template alone. */
    readonly cluster?: string;
    /** For a self-managed cluster. With none in the list, the template has a parameter for them. */
    readonly bootstrapServers?: readonly string[];
    readonly groupId?: string;
    /** Where a new group begins. The default is `LATEST`. */
    readonly startingPosition?: "TRIM_HORIZON" | "LATEST";
    readonly batchSize?: number;
    /** Lambda's `SourceAccessConfigurations`. For one with no `uri`, the template has a parameter. */
    readonly sourceAccess?: readonly { readonly type: string; readonly uri?: string }[];
    /** It puts the trigger in provisioned mode, which is billed by the hour. */
    readonly reportBatchItemFailures?: boolean;
  };
  eventbridge: {
    readonly source?: string;
    readonly detailType?: string;
    /** For the template alone: an event does not say which bus it came by. */
    readonly bus?: string;
  };
  schedule: {
    /** As EventBridge writes it: `rate(5 minutes)` or `cron(0 4 ? * SUN *)`. */
    readonly schedule?: string;
    /** An IANA name. The default is UTC. */
    readonly timeZone?: string;
    /** The name of a rule or schedule that is not in the template, whose ticks are for this handler. */
    readonly rule?: string;
  };
  invoke: unknown;
}
