"""From columns to one stock's table: joining, formulas, calibration, ages, broods and new years."""
