"""Times OpenCV's detector on one core, on a simulated marker with the discs' size, blur and noise."""
import statistics
import time

import cv2
import numpy as np

cv2.setNumThreads(1)
DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)


def photograph() -> np.ndarray:
    page = np.full((960, 1280), 255, np.uint8)
    page[216:744, 376:904] = cv2.aruco.generateImageMarker(DICTIONARY, 7, 528)
    turned = cv2.warpAffine(page, cv2.getRotationMatrix2D((640, 480), 23, 1), (1280, 960), borderValue=255)
    light = cv2.GaussianBlur(35 + turned * (180 / 255), (0, 0), 0.8)
    return np.rint(light + np.random.default_rng(1).normal(0, 3, light.shape)).clip(0, 255).astype(np.uint8)


def milliseconds(picture: np.ndarray, refinement: int) -> float:
    parameters = cv2.aruco.DetectorParameters()
    parameters.cornerRefinementMethod = refinement
    detector = cv2.aruco.ArucoDetector(DICTIONARY, parameters)
    times: list[float] = []
    for _ in range(9):
        start = time.perf_counter()
        _, ids, _ = detector.detectMarkers(picture)
        times.append(time.perf_counter() - start)
        assert ids.ravel().tolist() == [7]
    return 1000 * statistics.median(times)


for name, method in [("sub-pixel", cv2.aruco.CORNER_REFINE_SUBPIX), ("AprilTag", cv2.aruco.CORNER_REFINE_APRILTAG)]:
    print(f"picture/1280x960/OpenCV marker, {name} corners\n    time: {milliseconds(photograph(), method):.1f} ms")
