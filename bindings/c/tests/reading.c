/* Each kind of frame, and each setting, against where the rig put the sensor. */
#include <onetrack.h>

#include "check.h"
#include "rig.h"
#include "tracks/calibrated.h"
#include "tracks/manchester.h"
#include "tracks/plain.h"
#include "tracks/strip.h"

static const double DEGREE = 360.0 / POSITIONS;
static onetrack_encoder encoder;
static onetrack_reading reading;

static onetrack_status read_window(int index, uint64_t micros) {
  return onetrack_read_window(&encoder, window_at(index, 16), 0, 16, micros, &reading);
}

static void every_bare_window_is_placed_unchecked(void) {
  onetrack_encoder small;
  onetrack_place place;
  OPEN(&encoder, plain_blob, NULL);
  CHECK_OK(onetrack_open_small(&small, plain_blob, sizeof plain_blob, NULL));
  for (int index = 0; index < POSITIONS; index++) {
    CHECK_OK(onetrack_read_window(&encoder, window_at(index, ORDER), 0, ORDER, ONETRACK_UNTIMED, &reading));
    CHECK(reading.index == (uint64_t)index && !reading.checked);
    CHECK_NEAR(reading.degrees, index * DEGREE, 1e-9);
    CHECK(isnan(reading.position) && isnan(reading.mm) && isnan(reading.seconds) && isnan(reading.speed));
    CHECK_OK(onetrack_read_place(&small, window_at(index, ORDER), ORDER, &place));
    CHECK(place.index == (uint64_t)index && !place.checked);
  }
}

static void a_long_window_is_checked_and_corrected(void) {
  onetrack_settings strict = {.limit_errors = true, .max_errors = 0};
  uint64_t damaged = window_at(77, 40) ^ 1u << 17;
  onetrack_place place;
  OPEN(&encoder, plain_blob, NULL);
  CHECK_OK(onetrack_read_window(&encoder, damaged, 0, 40, ONETRACK_UNTIMED, &reading));
  CHECK(reading.index == 77 && reading.checked && reading.corrected == 1);
  CHECK_OK(onetrack_read_place(&encoder, damaged, 40, &place));
  CHECK(place.index == 77 && place.checked);

  OPEN(&encoder, plain_blob, &strict);
  CHECK(onetrack_read_window(&encoder, damaged, 0, 40, 5, &reading) == ONETRACK_NOT_ON_TRACK);
  CHECK(reading.status == ONETRACK_NOT_ON_TRACK && !reading.checked && isnan(reading.degrees));
  CHECK(onetrack_read_place(&encoder, damaged, 40, &place) == ONETRACK_NOT_ON_TRACK);
  CHECK(place.index == 0 && !place.checked);
  CHECK_OK(onetrack_read_window(&encoder, damaged, 1u << 17, 40, ONETRACK_UNTIMED, &reading));
  CHECK(reading.index == 77 && reading.corrected == 0);
  CHECK(onetrack_read_window(&encoder, 0x5a, 1, ORDER, ONETRACK_UNTIMED, &reading) == ONETRACK_AMBIGUOUS);
}

static void the_mounting_is_undone(void) {
  onetrack_settings reversed = {.reversed = true}, inverted = {.inverted = true};
  uint64_t backwards = 0;
  for (int at = 15; at >= 0; at--) backwards = backwards << 1 | symbol_at(40 + at);
  OPEN(&encoder, plain_blob, &reversed);
  CHECK_OK(onetrack_read_window(&encoder, backwards, 0, 16, ONETRACK_UNTIMED, &reading));
  CHECK(reading.index == 40);
  OPEN(&encoder, plain_blob, &inverted);
  CHECK_OK(onetrack_read_window(&encoder, ~window_at(40, 16), 0, 16, ONETRACK_UNTIMED, &reading));
  CHECK(reading.index == 40);
}

static void the_zero_moves_degrees_and_millimetres(void) {
  onetrack_settings quarter = {.zero = 90, .zero_unit = ONETRACK_UNIT_DEGREES, .count_down = true};
  onetrack_settings along = {.zero = 30, .zero_unit = ONETRACK_UNIT_MM}, first = {.zero_at_first_fix = true};
  OPEN(&encoder, plain_blob, &quarter);
  CHECK_OK(read_window(32, ONETRACK_UNTIMED));
  CHECK_NEAR(reading.degrees, 45, 1e-9);
  OPEN(&encoder, strip_blob, &along);
  CHECK_OK(read_window(10, ONETRACK_UNTIMED));
  CHECK(reading.mm == 10 * 2 - 30 && isnan(reading.degrees));
  OPEN(&encoder, strip_blob, &first);
  CHECK_OK(read_window(10, ONETRACK_UNTIMED));
  CHECK_OK(read_window(13, ONETRACK_UNTIMED));
  CHECK(reading.mm == 6);
}

static void following_counts_turns_and_predicts_across_a_clocks_wrap(void) {
  onetrack_settings settings = {.max_speed = 10, .speed_unit = ONETRACK_UNIT_TURNS, .max_age = 5000};
  uint32_t micros = 0u - 100500u;
  OPEN(&encoder, plain_blob, &settings);
  CHECK(onetrack_predict(&encoder, micros, &reading) == ONETRACK_NO_SPEED);
  for (int index = 0; index <= 600; index += 2) read_window(index, micros += 1000);
  CHECK(reading.status == ONETRACK_OK && reading.checked && reading.turns == 2 && reading.index == 88);
  CHECK_NEAR(reading.speed, 2000, 0.01);
  CHECK_NEAR(reading.seconds, 0.3, 1e-9);
  CHECK_OK(onetrack_predict(&encoder, micros + 4500, &reading));
  CHECK(reading.index == 97);
  CHECK(onetrack_predict(&encoder, micros + 5500, &reading) == ONETRACK_STALE);
  CHECK(read_window(602, ONETRACK_UNTIMED) == ONETRACK_NEEDS_TIME);
}

static void a_joint_is_signed_and_starts_from_a_saved_turn(void) {
  onetrack_settings settings = {.max_step = 2, .signed_degrees = true, .turns = -7};
  OPEN(&encoder, plain_blob, &settings);
  for (int index = 120; index < 128; index++) read_window(index, ONETRACK_UNTIMED);
  CHECK(reading.turns == -7 && reading.degrees == 180 - DEGREE);
  CHECK_OK(read_window(128, ONETRACK_UNTIMED));
  CHECK(reading.turns == -6 && reading.degrees == -180 && !reading.turns_in_doubt);
  CHECK_OK(onetrack_miss(&encoder, 100));
  for (int index = 130; index < 200; index++) read_window(index, ONETRACK_UNTIMED);
  CHECK(reading.checked && reading.turns_in_doubt);
  CHECK(onetrack_open(&encoder, strip_blob, sizeof strip_blob, &settings) == ONETRACK_NO_TURNS);
}

static void a_backwards_row_is_not_checked_lap_after_lap(void) {
  onetrack_settings settings = {.max_step = 1};
  onetrack_place place;
  int placed = 0;
  OPEN(&encoder, plain_blob, &settings);
  for (int frame = 0; frame < 3 * 4 * POSITIONS; frame++) {
    uint64_t backwards = 0;
    for (int at = ORDER - 1; at >= 0; at--) backwards = backwards << 1 | symbol_at(frame / 4 + at);
    placed += onetrack_read_place(&encoder, backwards, ORDER, &place) == ONETRACK_OK;
    CHECK(frame < 4 * 40 || !place.checked);
  }
  CHECK(placed > 100);
}

static void lost_frames_widen_the_search(void) {
  onetrack_settings settings = {.max_step = 2};
  onetrack_encoder before;
  OPEN(&encoder, plain_blob, &settings);
  for (int index = 60; index < 100; index++) read_window(index, ONETRACK_UNTIMED);
  before = encoder;
  CHECK(read_window(111, ONETRACK_UNTIMED) > ONETRACK_OK);
  encoder = before;
  CHECK_OK(onetrack_miss(&encoder, 11));
  CHECK_OK(read_window(111, ONETRACK_UNTIMED));
  CHECK(reading.index == 111 && !reading.reacquired);
}

static void levels_are_learnt_and_placed(void) {
  onetrack_settings settings = {.max_step = 1};
  uint16_t levels[DETECTORS];
  OPEN(&encoder, plain_blob, &settings);
  for (int frame = 0; frame < 600; frame++) {
    double position = 20 + 0.31 * frame;
    levels_at(position, levels);
    onetrack_read_levels(&encoder, levels, DETECTORS, ONETRACK_UNTIMED, &reading);
    if (frame == 0) CHECK(reading.status == ONETRACK_UNLEARNT);
    if (frame > 300) CHECK_NEAR(reading.position, position, 0.1);
  }
}

static void scans_are_placed_in_full_and_quickly(void) {
  onetrack_settings settings = {.scale = 5.5f};
  uint16_t pixels[PIXELS] = {0};
  float workspace[ONETRACK_WORKSPACE(PIXELS)];
  OPEN(&encoder, manchester_blob, &settings);
  CHECK(onetrack_read_scan(&encoder, pixels, PIXELS, workspace, ONETRACK_WORKSPACE(PIXELS), 0, &reading) ==
        ONETRACK_TOO_DARK);
  for (double position = 3.3; position < POSITIONS; position += 17.77) {
    scan_at(position, pixels);
    CHECK_OK(onetrack_read_scan(&encoder, pixels, PIXELS, workspace, ONETRACK_WORKSPACE(PIXELS), 0, &reading));
    CHECK_NEAR(reading.position, position, 0.01);
    CHECK_NEAR(reading.scale, 5.5, 0.01);
    CHECK(reading.uncertainty < 0.01 && reading.contrast > 600 && reading.blur < 1);
    CHECK_OK(onetrack_read_quick_scan(&encoder, pixels, PIXELS, 0, &reading));
    CHECK_NEAR(reading.position, position, 0.02);
  }
}

/* The blob's calibration is of a sensor that is mounted backwards, over a disc that leads its shaft by
 * a sine of half a symbol, with the zero at 30 degrees. */
static void a_calibration_is_applied(void) {
  onetrack_settings inverted = {.inverted = true};
  uint16_t forwards[PIXELS], pixels[PIXELS];
  float workspace[ONETRACK_WORKSPACE(PIXELS)];
  CHECK(onetrack_open(&encoder, calibrated_blob, sizeof calibrated_blob, &inverted) == ONETRACK_OTHER_MOUNTING);
  CHECK_OK(onetrack_open_small(&encoder, calibrated_blob, sizeof calibrated_blob, NULL));
  for (double degrees = 31; degrees < 360; degrees += 23.7) {
    scan_at(degrees / DEGREE + 0.5 * sin(degrees * acos(-1) / 180), forwards);
    for (int at = 0; at < PIXELS; at++) pixels[at] = forwards[PIXELS - 1 - at];
    CHECK_OK(onetrack_read_scan(&encoder, pixels, PIXELS, workspace, ONETRACK_WORKSPACE(PIXELS), 0, &reading));
    CHECK_NEAR(reading.degrees, degrees - 30, 0.02);
    CHECK_OK(onetrack_read_quick_scan(&encoder, pixels, PIXELS, 0, &reading));
    CHECK_NEAR(reading.degrees, degrees - 30, 0.04);
  }
  CHECK(onetrack_read_quick_scan(&encoder, pixels, PIXELS - 1, 0, &reading) == ONETRACK_BAD_LENGTH);
}

static void a_head_is_followed_both_ways(void) {
  OPEN(&encoder, plain_blob, NULL);
  for (int index = 0; index <= 60; index++) {
    onetrack_read_step(&encoder, symbol_at(index), true, ONETRACK_UNTIMED, &reading);
  }
  CHECK(reading.status == ONETRACK_OK && reading.index == 60);
  for (int index = 60; index >= 50; index--) {
    CHECK_OK(onetrack_read_step(&encoder, symbol_at(index), false, ONETRACK_UNTIMED, &reading));
    CHECK(reading.index == (uint64_t)index);
  }
}

int main(void) {
  every_bare_window_is_placed_unchecked();
  a_long_window_is_checked_and_corrected();
  the_mounting_is_undone();
  the_zero_moves_degrees_and_millimetres();
  following_counts_turns_and_predicts_across_a_clocks_wrap();
  a_joint_is_signed_and_starts_from_a_saved_turn();
  a_backwards_row_is_not_checked_lap_after_lap();
  lost_frames_widen_the_search();
  levels_are_learnt_and_placed();
  scans_are_placed_in_full_and_quickly();
  a_calibration_is_applied();
  a_head_is_followed_both_ways();
  return 0;
}
