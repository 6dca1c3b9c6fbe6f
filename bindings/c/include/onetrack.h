/* onetrack: single-track absolute encoders. Licensed under MIT or Apache-2.0.
 *
 * Open an onetrack_encoder on the blob from `onetrack export -o track.h`, and give it each frame
 * from the sensor. Nothing here allocates or keeps state of its own. One encoder or writer must
 * not be used by two threads at once, nor by a program and its interrupt.
 *
 * A pointer may be null only where that is said; any other null gives ONETRACK_NULL_POINTER.
 * Use this header only with the archive that it came with, since no call checks a struct's size. */

#ifndef ONETRACK_H
#define ONETRACK_H

/* Made by cbindgen from bindings/c/src. Edit those files, and run `.ci/c header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** For `micros`, when a frame has no time. */
#define ONETRACK_UNTIMED (~(uint64_t)0)

/** The floats of workspace that onetrack_read_scan needs for so many pixels. */
#define ONETRACK_WORKSPACE(pixels) (11 * (pixels))

/** Enough bytes for a binary frame of so many symbols, levels or pixels. */
#define ONETRACK_FRAME_SIZE(values) (2 * (values) + 36 + (2 * (values) + 32) / 254)

/* For this header's own use. */
#if defined(__arm__) || (defined(__riscv) && __riscv_xlen == 32)
#define ONETRACK_ALIGNED
#elif defined(_MSC_VER)
#define ONETRACK_ALIGNED __declspec(align(16))
#else
#define ONETRACK_ALIGNED __attribute__((aligned(16)))
#endif

/**
 * The size of an onetrack_forecast in words of 8 bytes. It may grow in later releases.
 */
#define ONETRACK_FORECAST_WORDS 8

/**
 * The size of an onetrack_encoder in words of 8 bytes. It may grow in later releases.
 */
#define ONETRACK_ENCODER_WORDS 600

/**
 * What a call gives: ONETRACK_OK; above zero, why a frame was refused; below zero, a fault of the
 * program or its settings. Later releases may add to both. onetrack_text words each one.
 */
typedef int32_t onetrack_status;

/**
 * Turns the frames of one sensor into readings. Make it `static`, or clear it before it is opened.
 * It may be copied or moved, and needs no closing.
 */
typedef struct onetrack_encoder {
  ONETRACK_ALIGNED
  uint64_t opaque[ONETRACK_ENCODER_WORDS];
} onetrack_encoder;

/**
 * The last reading, carried on at its speed, from which an interrupt answers a drive in a few
 * whole-number steps. Keep that interrupt masked while its forecast is being taken.
 */
typedef struct onetrack_forecast {
  ONETRACK_ALIGNED
  uint64_t opaque[ONETRACK_FORECAST_WORDS];
} onetrack_forecast;

/**
 * What a distance along the track is measured in.
 */
typedef uint8_t onetrack_unit;

/**
 * How an encoder reads. Start from all zeros, which place each frame by itself, from a sensor that
 * is the right way round. Later releases may add fields at the end.
 */
typedef struct onetrack_settings {
  /**
   * Follows the sensor, which moves at most this many symbols from one frame to the next.
   * Following confirms and corrects fixes, and counts turns.
   */
  double max_step;
  /**
   * Follows the sensor, which moves at most this many `speed_unit` in a second. A frame with no
   * time needs `max_step` too.
   */
  double max_speed;
  /**
   * Counts degrees, millimetres and turns from this place, in `zero_unit`.
   */
  double zero;
  /**
   * A scan's pixels for each symbol, to within 20%, if that is known.
   */
  float scale;
  /**
   * Predicts from a fix for so many microseconds. Zero is three of the sensor's usual periods.
   */
  uint32_t max_age;
  /**
   * The most wrong symbols in a window that is not followed. Zero is as many as leave one more
   * sure to be noticed.
   */
  uint8_t max_errors;
  /**
   * Makes a `max_errors` of zero mean none.
   */
  bool limit_errors;
  /**
   * Of `max_speed`.
   */
  onetrack_unit speed_unit;
  /**
   * Of `zero`.
   */
  onetrack_unit zero_unit;
  /**
   * Counts from the first fix, and not from `zero`.
   */
  bool zero_at_first_fix;
  /**
   * Counts degrees, millimetres, turns and speeds against the track's direction.
   */
  bool count_down;
  /**
   * The sensor runs against the track, or a disc is seen from behind.
   */
  bool reversed;
  /**
   * The sensor gives dark for light.
   */
  bool inverted;
  /**
   * Gives degrees from -180 to below 180, as a joint wants them. `turns` then changes half a lap
   * from the zero.
   */
  bool signed_degrees;
  /**
   * The turn of the first fix, such as one that was saved before the power went off.
   */
  int64_t turns;
} onetrack_settings;

/**
 * Numbers a device's binary frames, and holds the last one. Set `buffer` and `size`, and clear the
 * rest. Later releases may add fields at the end.
 */
typedef struct onetrack_writer {
  /**
   * Where each frame is written.
   */
  uint8_t *buffer;
  /**
   * The bytes of room there; see ONETRACK_FRAME_SIZE.
   */
  size_t size;
  /**
   * The bytes to send, after a frame is written. It is zero after a failure.
   */
  size_t length;
  /**
   * The number of the next frame. Add to it for frames that were never sent.
   */
  uint32_t counter;
} onetrack_writer;

/**
 * What a frame gave. A real number that does not apply is NaN, and any other field is then zero.
 * Unless `status` is ONETRACK_OK, only `seconds` can apply. Later releases may add fields at the end.
 */
typedef struct onetrack_reading {
  /**
   * What the call returned.
   */
  onetrack_status status;
  /**
   * Whether anything vouches for the fix. If not, one misread symbol could have moved it without
   * a sign.
   */
  bool checked;
  /**
   * Set on the first fix after the track was lost. `turns` then assumes the shortest way round.
   */
  bool reacquired;
  /**
   * When following windows: whether the sensor was between two symbols, and saw some of each.
   */
  bool between;
  /**
   * For a window, the index of its first symbol. Otherwise the position, rounded down.
   */
  uint64_t index;
  /**
   * In symbols from the start of the track, for levels and scans.
   */
  double position;
  /**
   * From the zero, on a disc or a drum: from 0 to below 360, unless `signed_degrees` is set.
   */
  double degrees;
  /**
   * From the zero, on a strip or a drum.
   */
  double mm;
  /**
   * When following: net crossings of the zero since the first fix.
   */
  int64_t turns;
  /**
   * When following frames that have times: symbols a second, once two fixes give it.
   */
  double speed;
  /**
   * For a frame that has a time: since the first that had one.
   */
  double seconds;
  /**
   * How many symbols were read wrongly and overruled.
   */
  uint32_t corrected;
  /**
   * For levels and scans: the standard deviation of the position, in symbols.
   */
  float uncertainty;
  /**
   * For levels and scans: light less dark, in the samples' units.
   */
  float contrast;
  /**
   * For scans: pixels for each symbol.
   */
  float scale;
  /**
   * For scans: the standard deviation of the optical blur, in pixels.
   */
  float blur;
  /**
   * Whether turns may have been lost since the encoder was opened, in a jump or in a gap that
   * left time for half a lap. It stays set until the encoder is opened again.
   */
  bool turns_in_doubt;
} onetrack_reading;

/**
 * The part of a reading that takes no floating point. It is all zeros for a frame that is refused.
 * Later releases may add fields at the end.
 */
typedef struct onetrack_place {
  /**
   * The index of the window's first symbol. Neither the zero nor a calibration moves it.
   */
  uint64_t index;
  /**
   * As in onetrack_reading.
   */
  bool checked;
} onetrack_place;

/**
 * On any track.
 */
#define ONETRACK_UNIT_SYMBOLS 0

/**
 * On a disc or a drum.
 */
#define ONETRACK_UNIT_DEGREES 1

/**
 * On a disc or a drum.
 */
#define ONETRACK_UNIT_TURNS 2

/**
 * On a strip or a drum.
 */
#define ONETRACK_UNIT_MM 3

/**
 * The call did its job. For a frame: one place fits.
 */
#define ONETRACK_OK 0

/**
 * Refused for a reason that has no number of its own.
 */
#define ONETRACK_UNREADABLE 1

/**
 * Several places fit.
 */
#define ONETRACK_AMBIGUOUS 2

/**
 * The frames that follow have yet to confirm the place.
 */
#define ONETRACK_UNCONFIRMED 3

/**
 * No place fits.
 */
#define ONETRACK_NOT_ON_TRACK 4

/**
 * The frame does not continue the motion.
 */
#define ONETRACK_LOST 5

/**
 * The sensor saw too little of the track.
 */
#define ONETRACK_TOO_FEW_SYMBOLS 6

/**
 * The search reached its bound on work.
 */
#define ONETRACK_WORK_LIMIT 7

/**
 * There is no signal to speak of: expose for longer.
 */
#define ONETRACK_TOO_DARK 8

/**
 * Too many pixels are at full scale: expose for less.
 */
#define ONETRACK_SATURATED 9

/**
 * Neighbouring cells run into one another.
 */
#define ONETRACK_TOO_BLURRED 10

/**
 * The noise hides the symbols.
 */
#define ONETRACK_TOO_NOISY 11

/**
 * A cell covers too few pixels.
 */
#define ONETRACK_TOO_FINE 12

/**
 * The edges of the marks are too far out of place.
 */
#define ONETRACK_RAGGED 13

/**
 * No regular marks were found.
 */
#define ONETRACK_NO_CODE 14

/**
 * The middle of the sensor is off the end of a strip.
 */
#define ONETRACK_OFF_THE_END 15

/**
 * Analog detectors have not yet shown their light and dark levels.
 */
#define ONETRACK_UNLEARNT 16

/**
 * A prediction needs two followed fixes that have times.
 */
#define ONETRACK_NO_SPEED 17

/**
 * The last fix is too old to predict from.
 */
#define ONETRACK_STALE 18

/**
 * A drive is to get no reply.
 */
#define ONETRACK_NO_REPLY 19

/**
 * A pointer is null.
 */
#define ONETRACK_NULL_POINTER -1

/**
 * The encoder is not open, or its forecasts were not started or taken.
 */
#define ONETRACK_NOT_OPEN -2

/**
 * A buffer or a workspace is too short.
 */
#define ONETRACK_SHORT_BUFFER -3

/**
 * The bytes are no blob.
 */
#define ONETRACK_NOT_A_BLOB -4

/**
 * The blob is damaged or cut short.
 */
#define ONETRACK_DAMAGED_BLOB -5

/**
 * The blob is from a later release.
 */
#define ONETRACK_LATER_BLOB -6

/**
 * The blob needs onetrack_open, and not onetrack_open_small.
 */
#define ONETRACK_NOT_SMALL -7

/**
 * A unit is unknown, or does not suit the track's shape.
 */
#define ONETRACK_BAD_UNIT -8

/**
 * A number among the settings is out of range.
 */
#define ONETRACK_BAD_SETTING -9

/**
 * `max_step` is half the track or more.
 */
#define ONETRACK_STEP_TOO_LARGE -10

/**
 * `max_errors` was given with `max_step` or `max_speed`.
 */
#define ONETRACK_ERRORS_WHILE_FOLLOWING -11

/**
 * A frame has more symbols or levels than any may have, or other pixels than its calibration.
 */
#define ONETRACK_BAD_LENGTH -12

/**
 * The track cannot be read by this kind of frame.
 */
#define ONETRACK_WRONG_FRAME -13

/**
 * `max_speed` alone needs the time of each frame.
 */
#define ONETRACK_NEEDS_TIME -14

/**
 * The protocol has no such width or address.
 */
#define ONETRACK_BAD_PROTOCOL -15

/**
 * `reversed` or `inverted` contradicts the blob's calibration.
 */
#define ONETRACK_OTHER_MOUNTING -16

/**
 * The blob's calibration is for another kind of sensor, or a row of another length.
 */
#define ONETRACK_OTHER_SENSOR -17

/**
 * `signed_degrees` or `turns` was given for a track that does not go round.
 */
#define ONETRACK_NO_TURNS -18

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Has an open `encoder` keep a forecast from each onetrack_reading of a frame from now on. Each serves
 * for `lifetime` microseconds, which must cover the time from one frame to the end of reading the next.
 *
 * Without a calibration, check `reversed` by turning the shaft right round before a drive relies on it:
 * a few stretches of a track also read backwards, as other places.
 */
onetrack_status onetrack_start_forecasts(struct onetrack_encoder *encoder,
                                         uint32_t lifetime);

/**
 * Copies out the encoder's forecast. Call it after every frame, even one that was refused.
 *
 * Answers are errors unless the last reading was checked and had a speed, so the encoder must follow
 * and be given times. They are warnings if it had corrections, or if `warn` is set.
 */
onetrack_status onetrack_take_forecast(const struct onetrack_encoder *encoder,
                                       bool warn,
                                       struct onetrack_forecast *forecast);

/**
 * The BiSS-C frame for the instant `micros`, with a position of 1 to 32 `bits`. Send the low
 * `bits + 10` of `frame`, from the highest down, after the acknowledge.
 *
 * A position that is lost, unchecked or stale has its error bit set, as it has if `forecast` was
 * never taken. With `spoil_errors` its CRC is wrong too, for a drive that ignores that bit.
 */
onetrack_status onetrack_biss(const struct onetrack_forecast *forecast,
                              uint64_t micros,
                              uint32_t bits,
                              bool spoil_errors,
                              uint64_t *frame);

/**
 * Writes the two bytes of `reply` with which an AMT21 at `address` (0x54 as sold) answers `request`.
 *
 * Send them only on ONETRACK_OK. The protocol has no error flag, so a position that is lost,
 * unchecked or stale gives ONETRACK_NO_REPLY, as does any other request.
 */
onetrack_status onetrack_amt21(const struct onetrack_forecast *forecast,
                               uint64_t micros,
                               uint8_t address,
                               uint8_t request,
                               uint8_t *reply);

/**
 * Opens `encoder` on the `size` bytes of `blob`, and forgets all that it has read before.
 *
 * Any calibration in it is applied: the mounting, the sensor, the errors and the zero.
 *
 * The blob is used where it lies, at any alignment, and must stay there unchanged. `settings` are
 * copied, and may be null for the defaults. After a failure the encoder is not open.
 */
onetrack_status onetrack_open(struct onetrack_encoder *encoder,
                              const uint8_t *blob,
                              size_t size,
                              const struct onetrack_settings *settings);

/**
 * As onetrack_open, for a binary track of order 26 or less that has checkpoints, as `export` gives
 * by default. Firmware that then reads only windows or quick scans links no other decoder.
 */
onetrack_status onetrack_open_small(struct onetrack_encoder *encoder,
                                    const uint8_t *blob,
                                    size_t size,
                                    const struct onetrack_settings *settings);

/**
 * Notes frames that were lost on the way, in which the sensor may have moved.
 */
onetrack_status onetrack_miss(struct onetrack_encoder *encoder, uint32_t frames);

/**
 * Writes a window, given as for onetrack_read_window, as a binary frame.
 */
onetrack_status onetrack_write_window(struct onetrack_writer *writer,
                                      uint64_t bits,
                                      uint64_t erased,
                                      size_t length,
                                      uint64_t micros);

/**
 * Writes the levels of a row of analog detectors as a binary frame.
 */
onetrack_status onetrack_write_levels(struct onetrack_writer *writer,
                                      const uint16_t *levels,
                                      size_t count,
                                      uint64_t micros);

/**
 * Writes a line scan as a binary frame.
 */
onetrack_status onetrack_write_scan(struct onetrack_writer *writer,
                                    const uint16_t *pixels,
                                    size_t count,
                                    uint64_t micros);

/**
 * Writes a step of a one-bit head as a binary frame.
 */
onetrack_status onetrack_write_step(struct onetrack_writer *writer,
                                    uint8_t symbol,
                                    bool forward,
                                    uint64_t micros);

/**
 * Reads the low `length` bits of `bits` as a window: the first symbol most significant, and 1 for
 * dark. A symbol whose bit is set in `erased` was not seen.
 *
 * Here and below, `micros` is the frame's time by any clock, or ONETRACK_UNTIMED. A clock of 32
 * bits may wrap. `reading` is always written, even for a refusal or a fault.
 */
onetrack_status onetrack_read_window(struct onetrack_encoder *encoder,
                                     uint64_t bits,
                                     uint64_t erased,
                                     size_t length,
                                     uint64_t micros,
                                     struct onetrack_reading *reading);

/**
 * As onetrack_read_window with no erasure and no time, for only the place. It is several times
 * quicker on a processor with no floating point, and links less.
 */
onetrack_status onetrack_read_place(struct onetrack_encoder *encoder,
                                    uint64_t bits,
                                    size_t length,
                                    struct onetrack_place *place);

/**
 * Reads a row of up to 32 analog detectors, one for each symbol of a plain track. A higher level is
 * brighter. The position is the one under the first detector's centre.
 */
onetrack_status onetrack_read_levels(struct onetrack_encoder *encoder,
                                     const uint16_t *levels,
                                     size_t count,
                                     uint64_t micros,
                                     struct onetrack_reading *reading);

/**
 * Reads a line sensor in whole numbers: up to 256 pixels that see a Manchester track square-on. A
 * higher sample is brighter. The position is the one at the middle of the pixels.
 */
onetrack_status onetrack_read_quick_scan(struct onetrack_encoder *encoder,
                                         const uint16_t *pixels,
                                         size_t count,
                                         uint64_t micros,
                                         struct onetrack_reading *reading);

/**
 * Reads any line sensor in full, which wants a floating-point unit. `workspace` has room for
 * `floats`, which must be at least ONETRACK_WORKSPACE(count). Nothing is kept there between calls.
 */
onetrack_status onetrack_read_scan(struct onetrack_encoder *encoder,
                                   const uint16_t *pixels,
                                   size_t count,
                                   float *workspace,
                                   size_t floats,
                                   uint64_t micros,
                                   struct onetrack_reading *reading);

/**
 * Reads the symbol that a one-bit head saw at a clock edge, and the way that the edge was crossed.
 * A head counts its own steps, so it is followed with no `max_step`.
 */
onetrack_status onetrack_read_step(struct onetrack_encoder *encoder,
                                   uint8_t symbol,
                                   bool forward,
                                   uint64_t micros,
                                   struct onetrack_reading *reading);

/**
 * The reading that a frame taken at `micros` would give, if the speed holds. It is unchecked if a
 * frame has been refused since the last fix.
 */
onetrack_status onetrack_predict(const struct onetrack_encoder *encoder,
                                 uint64_t micros,
                                 struct onetrack_reading *reading);

/**
 * The meaning of a status in English, with its cure. The text lasts for ever, and is never null.
 */
const char *onetrack_text(onetrack_status status);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ONETRACK_H */
