// Headers in the shape that each framework gives a failed message. The frameworks themselves are not run.
const DOTNET_FRAMES = '   at Shop.Billing.Charge(Order order) in /src/Billing.cs:line 42';

export const FRAMEWORK_HEADERS = {
  MassTransit: (queue, message) => ({
    'MT-Reason': 'fault',
    'MT-Fault-InputAddress': `rabbitmq://broker/shop/${queue}?bind=true`,
    'MT-Fault-ExceptionType': 'System.TimeoutException',
    'MT-Fault-Message': message,
    'MT-Fault-StackTrace': DOTNET_FRAMES,
  }),
  NServiceBus: (queue, message) => ({
    'NServiceBus.FailedQ': queue,
    'NServiceBus.Retries': '3',
    'NServiceBus.ExceptionInfo.ExceptionType': 'System.TimeoutException',
    'NServiceBus.ExceptionInfo.Message': message,
    'NServiceBus.ExceptionInfo.StackTrace': `System.TimeoutException: ${message}\n${DOTNET_FRAMES}`,
    // Left by its own delayed retries.
    'x-death': [{ queue: 'nsb.v2.delay-level-03', reason: 'expired', count: 3, 'routing-keys': ['0.1.0'] }],
  }),
  Rebus: (queue, message) => ({
    'rbs2-source-queue': queue,
    'rbs2-error-details': `1/2/2026 10:00:00 AM +00:00: System.TimeoutException: ${message}\r\n${DOTNET_FRAMES}`,
  }),
  'Spring AMQP': (queue, message) => ({
    'x-original-exchange': '',
    'x-original-routingKey': queue,
    'x-exception-message': message,
    'x-exception-stacktrace': [
      'org.springframework.amqp.rabbit.support.ListenerExecutionFailedException: the listener threw',
      '\tat shop.Listener.call(Listener.java:7)',
      `Caused by: java.util.concurrent.TimeoutException: ${message}`,
      '\tat shop.Billing.Charge(Billing.java:42)',
      'Caused by: java.io.IOException: closed',
    ].join('\n'),
  }),
};
