// Eight analog detectors over a disc, as a sensor for the SimpleFOC library.
//
//   onetrack design disc --positions 256 --diameter 200 -o track.toml
//   onetrack export track.toml -o track.h
//
// Give it to a motor with `motor.linkSensor(&sensor)`. SimpleFOC keeps the last angle while there is
// no new one, so disable the motor if `sensor.isLost()`.
#include <OnetrackEncoder.h>
#include <SimpleFOC.h>

#include "track.h"

// In track order, each higher over a light mark.
const uint8_t PINS[] = {A0, A1, A2, A3, A4, A5, A6, A7};
const uint32_t PATIENCE_MILLIS = 20;

class DiscSensor : public Sensor {
 public:
  void init() override {
    onetrack_settings settings = {};
    settings.max_speed = 1;
    settings.speed_unit = ONETRACK_UNIT_TURNS;
    while (!encoder_.beginSmall(track_blob, settings)) {
      Serial.println(encoder_.text());
      delay(1000);
    }
    // With no calibration in the track, the detectors' levels are learnt as the disc moves.
    // The first angle to trust comes after about a quarter of a turn.
    Serial.println("turn the shaft by hand");
    do {
      Sensor::init();
    } while (vel_angle_prev < 0 || angle_prev < 0);
  }

  bool isLost() const { return millis() - placedAt_ > PATIENCE_MILLIS; }

 protected:
  // In radians, or negative if there is no angle to trust.
  float getSensorAngle() override {
    uint16_t levels[sizeof PINS];
    for (size_t at = 0; at < sizeof PINS; at++) levels[at] = analogRead(PINS[at]);
    encoder_.readLevels(levels, sizeof PINS);
    float angle = encoder_.shaftAngle();
    if (angle >= 0) placedAt_ = millis();
    return angle;
  }

 private:
  OnetrackEncoder encoder_;
  uint32_t placedAt_ = 0;
};

DiscSensor sensor;
uint32_t printedAt;

void setup() {
  Serial.begin(115200);
  sensor.init();
}

void loop() {
  sensor.update();
  if (millis() - printedAt < 100) return;
  printedAt = millis();
  if (sensor.isLost()) {
    Serial.println("lost");
  } else {
    Serial.print(sensor.getMechanicalAngle(), 4);
    Serial.println(" radians");
  }
}
