<?xml version="1.0" encoding="UTF-8"?>
<!-- Only errors, and what a worker writes to standard error, as JSON lines like the services' own. -->
<Configuration status="off">
  <Appenders>
    <Console name="json" target="SYSTEM_ERR">
      <PatternLayout alwaysWriteExceptions="false">
        <Pattern>{"time": "%d{yyyy-MM-dd'T'HH:mm:ss.SSS}{UTC}+00:00", "level": "%level{WARN=warning, ERROR=error, FATAL=error}", "service": "torchserve", "message": "%enc{%m%notEmpty{: %ex{short.message}}}{JSON}"}%n</Pattern>
      </PatternLayout>
    </Console>
  </Appenders>
  <Loggers>
    <Logger name="MODEL_LOG" level="warn"/>
    <Root level="error">
      <AppenderRef ref="json"/>
    </Root>
  </Loggers>
</Configuration>
