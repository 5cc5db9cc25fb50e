<?xml version="1.0" encoding="UTF-8"?>
<!-- TorchServe's own settings would write several lines for each request to files in the store. -->
<Configuration>
  <Appenders>
    <Console name="console">
      <PatternLayout pattern="%d{ISO8601} %p %c %m%n"/>
    </Console>
  </Appenders>
  <Loggers>
    <Root level="warn">
      <AppenderRef ref="console"/>
    </Root>
  </Loggers>
</Configuration>
