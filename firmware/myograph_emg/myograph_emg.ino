// Samples analog EMG sensors at a steady rate for Myograph's source "serial".
// Each line is a counter from 0 to 255, then a value for each pin, as in "17,512,498".

const uint8_t PINS[] = {A0, A1};
// A line takes up to 5 bytes, and 5 more for each pin. Keep bytes * 10 * RATE_HZ under BAUD.
const uint32_t RATE_HZ = 500;
const uint32_t BAUD = 115200;

const uint32_t PERIOD_US = 1000000 / RATE_HZ;
const uint8_t PIN_COUNT = sizeof PINS / sizeof PINS[0];

uint32_t due_us;
uint8_t counter;

void setup() {
  Serial.begin(BAUD);
  due_us = micros();
}

void loop() {
  // The board's timer sets the pace. With delay(), the time for printing would add to each period.
  const int32_t late_us = micros() - due_us;
  if (late_us < 0) return;
  // A sample whose time has passed is skipped but counted, so that the loss shows.
  const uint32_t periods = 1 + late_us / PERIOD_US;
  due_us += periods * PERIOD_US;
  counter += periods;

  int values[PIN_COUNT];
  for (uint8_t i = 0; i < PIN_COUNT; i++) values[i] = analogRead(PINS[i]);
  Serial.print(counter);
  for (uint8_t i = 0; i < PIN_COUNT; i++) {
    Serial.print(',');
    Serial.print(values[i]);
  }
  Serial.print('\n');
}
