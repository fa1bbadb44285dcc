# A heater with hysteresis keeps a room between 18 and 22 degrees.
model: system
constants: {outside: 10, loss: 0.1, power: 2}
states:
  - {name: temperature, start: 15, rate: -loss*(temperature - outside) + power*heater}
  - {name: heater, start: 1, rate: 0}
events:
  - {name: switch-off, guard: temperature - 22, direction: up, set: {heater: 0}}
  - {name: switch-on, guard: temperature - 18, direction: down, set: {heater: 1}}
time: {end: 40}
verify:
  starts: {temperature: [10, 21]}
  claims:
    - {name: never-hot, always: temperature <= 22.001}
