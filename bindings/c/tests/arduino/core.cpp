// A stand-in for the Arduino core, with a simulated sensor on its pins, over a track that moves
// steadily. The sketch passes if it prints enough numbers, and each is where the track was.
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "Arduino.h"
#include "rig.h"

SerialPort Serial;

namespace {

// Each sketch's unit for a symbol, and how many symbols it may be out.
#if defined SKETCH_Row
const double UNIT = 360.0 / POSITIONS, WITHIN = 1.1;
#elif defined SKETCH_TSL1401
const double UNIT = 0.35, WITHIN = 0.02;
#else
const double UNIT = 360.0 / POSITIONS * DEG_TO_RAD, WITHIN = 0.15;
#endif
const double START = 30, SYMBOLS_A_SECOND = 50;
const unsigned long WINDOW_TIME = 1e6 * ORDER / SYMBOLS_A_SECOND, PIN_TIME = 2, CONVERSION_TIME = 50;
#ifdef SKETCH_SimpleFOCSensor
// Levels that have just been learnt must be borne out over 4n symbols before a fix is checked.
const unsigned long RUN = 3000000 + 4 * WINDOW_TIME;
#else
const unsigned long RUN = 3000000;
#endif
const unsigned LEAST_PRINTED = 20;

unsigned long now;
unsigned printed;
// Where the track was when the sensor last looked.
double seen;

void require(bool holds, const char *fault) {
  if (holds) return;
  printf("%s, after %lu microseconds\n", fault, now);
  fflush(stdout);
  _exit(1);
}

double position() { return START + SYMBOLS_A_SECOND * now / 1e6; }

// A TSL1401, with its start input on pin 2 and its clock on pin 3.
struct LineSensor {
  bool isStarting = false;
  unsigned clocks = PIXELS + 1;
  unsigned long exposedFrom = 0, idleFrom = 0;
  double gain = 0;
  uint16_t pixels[PIXELS] = {};

  void clock() {
    if (isStarting) {
      require(clocks > PIXELS, "a start came before the 129th clock");
      require(idleFrom == 0 || now - idleFrom >= 20, "a start came too soon after the 129th clock");
      scan_at(seen = position(), pixels);
      gain = (now - exposedFrom) / 3000.0;
      clocks = 0;
    }
    clocks++;
    if (clocks == 18) exposedFrom = now;
    if (clocks == PIXELS + 1) idleFrom = now;
  }

  int output() const {
    require(clocks <= PIXELS, "the output was read with no pixel on it");
    return static_cast<int>(fmin(1023, gain * pixels[clocks - 1]));
  }
} lineSensor;

}  // namespace

void pinMode(uint8_t, int) {}
unsigned long micros() { return now; }
unsigned long millis() { return now / 1000; }
void delay(unsigned long millis) { delayMicroseconds(1000 * millis); }

void delayMicroseconds(unsigned micros) {
  now += micros;
  require(now < 2 * RUN, "the sketch is stuck");
}

void digitalWrite(uint8_t pin, int level) {
  now += PIN_TIME;
  if (pin == 2) lineSensor.isStarting = level == HIGH;
  if (pin == 3 && level == HIGH) lineSensor.clock();
}

int digitalRead(uint8_t pin) {
  now += CONVERSION_TIME;
  seen = position();
  return symbol_at(static_cast<int>(seen) + pin - 2);
}

int analogRead(uint8_t pin) {
  now += CONVERSION_TIME;
#ifdef SKETCH_TSL1401
  require(pin == A0, "the wrong pin was read");
  return lineSensor.output();
#else
  static uint16_t levels[DETECTORS];
  if (pin == A0) levels_at(seen = position(), levels);
  return levels[pin - A0];
#endif
}

void SerialPort::print(double value, int) {
  require(fabs(value / UNIT - seen) <= WITHIN, "a wrong position was printed");
  printed++;
}

int main() {
  setup();
  require(now <= 8 * WINDOW_TIME, "the sketch was not ready within 8n symbols");
  while (now < RUN) loop();
  require(printed >= LEAST_PRINTED, "too few positions were printed");
  printf("%u positions printed, all right\n", printed);
}
