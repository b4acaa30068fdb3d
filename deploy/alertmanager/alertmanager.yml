route:
  receiver: operators
  group_by: [alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h
  routes:
    - receiver: on-call
      matchers: ['severity="critical"']
      repeat_interval: 1h

# One cause gives one alert.
inhibit_rules:
  - source_matchers: ['alertname="YardflowNoWorker"']
    target_matchers: ['alertname=~"Yardflow.+"', 'alertname!="YardflowNoWorker"']
  - source_matchers: ['alertname="YardflowWorkerNotReady"']
    target_matchers: ['alertname="YardflowFallingBehind"']
    equal: [instance]

# Until a receiver is filled in, its alerts show on Alertmanager's own page alone.
receivers:
  - name: operators
    # webhook_configs:
    #   - url: https://chat.example.org/hooks/yardflow
  - name: on-call
    # telegram_configs:
    #   - bot_token_file: /etc/alertmanager/telegram-token
    #     chat_id: 123456789
