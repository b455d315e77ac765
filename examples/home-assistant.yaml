# Sets a home battery's inverter from whento in every hour. Add it to configuration.yaml, with the
# names of your own entities. It has NOT been tried in Home Assistant, so watch what it sets first.
#
# It needs an hourly tariff in the attribute `prices` of sensor.tariff, listed from the present hour
# on, and two hourly utility meters, sensor.use_hourly and sensor.solar_hourly. The template sensor
# keeps their last 45 days. Exclude it from the recorder, because its attributes are long. If an hour
# is missed, add a null for it, or the history is an hour out of step with the time of day.
#
# Set storeTo, exportTo and importLimit in the same way as chargeTo, if your inverter has them.
template:
  - trigger:
      - trigger: time_pattern
        minutes: 0
        seconds: 10
    sensor:
      - name: Site history
        unique_id: site_history
        state: '{{ now().isoformat() }}'
        attributes:
          loads: >
            {{ (this.attributes.get('loads', [])
                + [state_attr('sensor.use_hourly', 'last_period') | float(none)])[-1080:] }}
          solar: >
            {{ (this.attributes.get('solar', [])
                + [state_attr('sensor.solar_hourly', 'last_period') | float(none)])[-1080:] }}

rest_command:
  whento:
    url: http://localhost:3000/battery/decision
    method: post
    content_type: application/json
    headers:
      authorization: !secret whento_bearer # "Bearer " and your key
    payload: >
      {"capacity": 10, "maxCharge": 5, "maxDischarge": 5, "dischargeToGrid": false,
       "chargeEfficiency": 0.95, "dischargeEfficiency": 0.95, "sellPrice": 0.05,
       "level": {{ states('sensor.battery_percent') | float / 100 * 10 }},
       "slots": [{% for price in state_attr('sensor.tariff', 'prices') %}
         {"price": {{ price }} }{{ '' if loop.last else ',' }}{% endfor %}],
       "history": {"slotsPerDay": 24,
         "loads": {{ state_attr('sensor.site_history', 'loads') | to_json }},
         "solar": {{ state_attr('sensor.site_history', 'solar') | to_json }} } }

automation:
  - alias: Set the inverter
    triggers:
      - trigger: time_pattern
        minutes: 0
        seconds: 20
    actions:
      - action: rest_command.whento
        response_variable: answer
      - condition: template
        value_template: '{{ answer.status == 200 }}'
      - action: number.set_value
        target: { entity_id: number.inverter_grid_charge_percent }
        data: { value: '{{ (answer.content.control.chargeTo / 10 * 100) | round }}' }
      - action: number.set_value
        target: { entity_id: number.inverter_reserve_percent }
        data: { value: '{{ (answer.content.control.holdAt / 10 * 100) | round }}' }
