"""Made-up values in the layouts of other programs' exports."""

import json

import numpy as np

COUNT = 120
A, B = np.random.default_rng(0).normal(size=(2, COUNT)).round(4)


def rows(form, rate_hz=1000, count=COUNT, slow_count=COUNT // 10):
    """`t` and `ms` are times, `n` and `k` count from 0 and 1, and `slow` ends early or is `sparse` between rows."""
    lines = []
    for n in range(count):
        values = {"n": n, "k": n + 1, "t": n / rate_hz, "ms": 1000 * n / rate_hz, "a": A[n], "b": B[n], "n16": n % 16}
        values |= {"slow": B[n], "slow_t": 10 * n / rate_hz} if n < slow_count else {"slow": "", "slow_t": ""}
        values |= {"sparse": "" if n % 10 else B[n // 10], "unix_ms": 1_700_000_000_000 + n // 8 * 8 + n % 2}
        lines.append(form.format(frame=n // 10 + 1, sub=n % 10, unix=1.7e9 + n / rate_hz, **values) + "\n")
    return "".join(lines)


def labview(separator, x_columns, step):
    text = (
        f"LabVIEW Measurement|\nWriter_Version|2\nReader_Version|2\nX_Columns|{x_columns}\nDate|2024/01/02\n"
        "Time|10:11:12.5\n***End_of_Header***|\n|\n"
    )
    wide = x_columns == "Multi"
    gap = "||" if wide else "|"
    segment = (
        f"Channels|2||\nSamples|60{gap}60|\nTime|10:11:12.5{gap}10:11:12.5|\nY_Unit_Label|Volts{gap}Volts|\n"
        f"X0|0.0E+0{gap}0.0E+0|\nDelta_X|{step}{gap}{step}|\n***End_of_Header***|||\n"
        f"X_Value|Voltage_0|{'X_Value|' * wide}Voltage_1|Comment\n"
    )
    lines = rows({"No": "|{a}|{b}", "One": "{t:.6f}|{a}|{b}", "Multi": "{t:.6f}|{a}|{t:.6f}|{b}"}[x_columns])
    lines = lines.splitlines(keepends=True)
    return (text + segment + "".join(lines[:60]) + "|\n" + segment + "".join(lines[60:])).replace("|", separator)


def opensignals(*devices):
    described = {
        f"00:0{i}": {"position": i, "sampling rate": 1000, "sensor": sensors, "column": ["nSeq", "DI", *columns]}
        for i, (sensors, columns) in enumerate(devices)
    }
    return f"# OpenSignals Text File Format. Version 1\n# {json.dumps(described)}\n# EndOfHeader\n"


def delsys_label(name, rate_hz, count, unit):
    return (
        f"Label: {name} Sampling frequency: {rate_hz:e} Number of points: {count} start: 0.000000e+000 "
        f"Unit: {unit} Domain Unit: s\n"
    )


DISCOVER = (
    "Application:, Trigno Discover (2.0.1.3)\nDate/Time:, 1/2/2025 3:04:05 PM\nCollection Length (seconds):, 0.12\n"
)
VICON = (
    "Events\nSubject,Context,Name,Time (s),Description\nAnna,General,Go,0.05,\n\n"
    "Devices\n1000\n,,Myon - Voltage,Plate 1 - Force,,Plate 2 - Force\nFrame,Sub Frame,Biceps,Fx,Fy,Fx\n,,V,N,N,N\n"
    + rows("{frame},{sub},{a},{b},0,0")
    + "\nTrajectories\n100\n,,Anna:WRIST,,,Anna:ELBOW,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n"
    + rows("{k},0,{k}0,2,3,4,5,6", count=12)
    + "\n"
)
LABCHART = (
    "Interval=\t0.001 s\nExcelDateTime=\t4.5e+004\t1/2/2025 3:04:05.6\nTimeFormat=\tStartOfBlock\nDateFormat=\t\n"
    "ChannelTitle=\tBiceps\tGrip\nRange=\t2.000 mV\t10.000 V\nUnitName=\t*\tN\nTopValue=\t*\t50\nBottomValue=\t*\t0\n"
)
BIOPAC = "arm.acq\n1 msec/sample\n2 channels\nEMG (5 - 250 Hz)\nmV\nClench Force\nkg\n"
OPENBCI = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 1000.0 Hz\n%First Column = SampleIndex\n%Last Column = Timestamp\n"

# The text, and its channels as "name|kind|unit", with the rate where that is not 1000 Hz.
# The first channel holds A, and the second B.
EXPORTS = {
    "delsys file utility": (
        delsys_label("R Biceps: EMG 1 (IM)", 1000, 120, "V")
        + delsys_label("R Biceps: Acc 1.X (IM)", 100, 12, "g")
        + 'X[s],"R Biceps: EMG 1 (IM)",X[s],"R Biceps: Acc 1.X (IM)"\n'
        + rows("{t},{a},{slow_t},{slow}").replace(",,", ",0,0"),
        ["R Biceps: EMG 1 (IM)|emg|V", "R Biceps: Acc 1.X (IM)|acc|g|100"],
    ),
    "emgworks": (
        "X [s],Avanti sensor 1: EMG 1 [V],X [s],Avanti sensor 1: GYRO.X 1 [°/s]\n" + rows("{t},{a},{slow_t},{slow}"),
        ["Avanti sensor 1: EMG 1|emg|V", "Avanti sensor 1: GYRO.X 1|gyro|°/s|100"],
    ),
    "emgworks padded with zeros": (
        "X[s],EMG 1,X[s],ACC.X 1\n" + rows("{t},{a},{slow_t},{slow}").replace(",,", ",0,0"),
        ["EMG 1|emg|", "ACC.X 1|acc||100"],
    ),
    "labview, one channel and no X column": (
        "LabVIEW Measurement\t\nChannels\t1\t\nY_Unit_Label\tVolts\t\nDelta_X\t0.001000\t\n***End_of_Header***\t\t\n"
        "X_Value\tUntitled\tComment\n" + rows("\t{a}"),
        ["Untitled|emg|V"],
    ),
    "a unit among the notes": (
        "Measure unit:\tmV\nFrequency:\t1000 Hz\n\n Frame\t  Time\tRight Soleus\t\n" + rows("{n:6}\t{t:6.3f}\t{a}\t"),
        ["Right Soleus|emg|mV"],
    ),
    "signals named like clocks": ("Time(s):\tT\tindex\n" + rows("{t}\t{a}\t{b}"), ["T|emg|", "index|emg|"]),
    "emgworks through pandas": (
        "X[s],EMG 1,X[s].1,ACC.X 1\n" + rows("{t},{a},{slow_t},{slow}"),
        ["EMG 1|emg|", "ACC.X 1|acc||100"],
    ),
    "discover with times and markers": (
        DISCOVER + "Biceps (101), , , \nsensor mode: 65, , , \n"
        "EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G)\n, 1000 Hz, , 100 Hz\n"
        ", 0.001 s, , 0.01 s, , Type, Name, Label, Time (s), , Pair\n"
        + rows("{t}, {a}, {slow_t}, {slow}, ").replace(", \n", ", , General, E1, E1, 0.05, , \n", 1),
        ["Biceps EMG 1|emg|mV", "Biceps ACC X|acc|G|100"],
    ),
    "discover with decimal commas": (
        (
            DISCOVER + "Biceps (101), Triceps (102)\nsensor mode: 40, sensor mode: 40\nEMG 1 (mV), EMG 1 (mV)\n"
            "1000.0000 Hz, 1000.0000 Hz\n0.001 s, 0.001 s\n" + rows("{a}, {b}")
        )
        .replace(",", ";")
        .replace(".", ","),
        ["Biceps EMG 1|emg|mV", "Triceps EMG 1|emg|mV"],
    ),
    "discover with one channel": (
        DISCOVER + "Biceps (101)\nsensor mode: 40\nEMG 1 (mV)\n1000 Hz\n" + rows("{a}"),
        ["Biceps EMG 1|emg|mV"],
    ),
    "discover with short rows": (
        DISCOVER
        + "Biceps (101)\nsensor mode: 45\nEMG 1 (1000Hz), GYRO X (100Hz)\n"
        + rows("{a}, {slow}").replace(", \n", "\n"),
        ["Biceps EMG 1|emg|mV", "Biceps GYRO X|gyro|deg/s|100"],
    ),
    "noraxon 3": (
        'Name\tReach\nFrequency\t1000\nDate\t02.01.2025\n\n"Time,s"\t"Activities"\t"Activity Names"\t"Markers"\t'
        '"Marker Names"\t"BICEPS BR. RT,uV"\t"Forearm Accel Sensor X,mG"\n' + rows("{t}\t\t\t\t\t{a}\t{b}"),
        ["BICEPS BR. RT|emg|uV", "Forearm Accel Sensor X|acc|mG"],
    ),
    "noraxon, one signal": (
        '"type","name","time_units","begin_time","frequency","count","units"\n'
        '"signal","BICEPS","s","0.0","1000","120","uV"\n\n"time","value"\n' + rows("{t},{a}"),
        ["BICEPS|emg|uV"],
    ),
    "noraxon without times": (
        'type,begin_time,frequency,count\nrecord,0.0,1000,120\n\n"LT TIB.ANT. (uV)","RT TIB.ANT. (uV)"\n'
        + rows("{a},{b}"),
        ["LT TIB.ANT.|emg|uV", "RT TIB.ANT.|emg|uV"],
    ),
    "vicon": (VICON, ["Biceps|emg|V", "Plate 1 - Force Fx|force|N", "Fy|force|N", "Plate 2 - Force Fx|force|N"]),
    "opensignals": (
        opensignals((["EMG", "ACC"], ["CH1", "CH2"])) + rows("{n}\t0\t{a}\t{b}\t"),
        ["DI|aux|", "CH1|emg|counts", "CH2|acc|counts"],
    ),
    "opensignals, two devices": (
        opensignals((["EMGBITREV"], ["A1"]), (["ECG"], ["A1"])) + rows("{n16}\t0\t{a}\t{n16}\t0\t{b}\t"),
        ["00:00 DI|aux|", "00:00 A1|emg|counts", "00:01 DI|aux|", "00:01 A1|aux|counts"],
    ),
    "openbci 4": (
        OPENBCI + rows("{n}, {a}, {b}, 0.5, 0.5, 0.0, 0.0, 1.0, 12:00:0{t:.3f}, {unix_ms}"),
        [*(f"EXG Channel {i}|emg|uV" for i in range(4)), *(f"Accel Channel {i}|acc|g" for i in range(3))],
    ),
    **{
        f"labview, {x_columns} X column": (text, ["Voltage_0|emg|V", "Voltage_1|emg|V"])
        for x_columns, text in {
            "no": labview("\t", "No", "0.001000"),
            "one": labview("\t", "One", "0.001000").replace(".", ","),
            "own": labview(",", "Multi", "0.001000"),
            "only an": labview(",", "One", "1.000000"),
        }.items()
    },
    "labchart": (LABCHART + rows("{t}\t{a}\t{b}").replace("\n", "\t#* go 2\n", 1), ["Biceps|emg|mV", "Grip|force|N"]),
    "labchart without times": (LABCHART + rows("{a}\t{b}"), ["Biceps|emg|mV", "Grip|force|N"]),
    "biopac": (
        BIOPAC + "milliSec\tCH1\tCH2\t\n\t120\t120\t\n" + rows("{ms}\t{a}\t{b}\t"),
        ["EMG (5 - 250 Hz)|emg|mV", "Clench Force|force|kg"],
    ),
    "biopac in minutes": (
        BIOPAC + "min,CH1,CH2,\n,120 samples,120 samples,\n" + rows("{t:.6g},{a},{b},", 60_000),
        ["EMG (5 - 250 Hz)|emg|mV", "Clench Force|force|kg"],
    ),
    "biopac without times": (
        BIOPAC + "CH1\tCH2\t\n120\t120\t\n" + rows("{a}\t{b}\t"),
        ["EMG (5 - 250 Hz)|emg|mV", "Clench Force|force|kg"],
    ),
    "qualisys": (
        "NO_OF_SAMPLES\t120\nFREQUENCY\t1000\nCHANNEL_NAMES\tBiceps\tTriceps\nCHANNEL_GAIN\t1\t1\n\n"
        + rows("{k}\t{t}\t{a}\t{b}"),
        ["Biceps|emg|", "Triceps|emg|"],
    ),
    "shimmer": (
        '"sep=\t"\nS1_Timestamp_Unix_CAL\tS1_EMG_CH1_24BIT_CAL\tS1_Accel_LN_X_CAL\tS1_EMG_Status1_CAL\t\n'
        "ms\tmV\tm/(s^2)\tno_units\t\n" + rows("1.700000000{n:03}E12\t{a}\t{b}\t128\t"),
        ["S1_EMG_CH1_24BIT_CAL|emg|mV", "S1_Accel_LN_X_CAL|acc|m/(s^2)", "S1_EMG_Status1_CAL|aux|"],
    ),
    "opensim": (
        "EMG\nversion=1\nnRows=120\nnColumns=3\nendheader\ntime\tsoleus_r\tadd_mag_r\n"
        + rows("  {t:.8f}\t  {a}\t  {b}"),
        ["soleus_r|emg|", "add_mag_r|emg|"],
    ),
    "trc": (
        "PathFileType\t4\t(X/Y/Z)\ta.trc\nDataRate\tCameraRate\tNumFrames\tUnits\n1000\t1000\t120\tmm\n"
        "Frame#\tTime\tWRIST\t\t\n\t\tX1\tY1\tZ1\n\n" + rows("{k}\t{t}\t{a}\t{b}\t1"),
        [f"WRIST {axis}|aux|mm" for axis in "XYZ"],
    ),
    "aligned with spaces": (
        "Reach trial 3 of 12\n\nTime (s)   Left biceps (uV)   Right biceps (uV)\n" + rows("{t:8.3f} {a:12} {b:12}"),
        ["Left biceps|emg|uV", "Right biceps|emg|uV"],
    ),
    "numpy": ("# t emg1 emg2\n" + rows("{t:.18e} {a:.18e} {b:.18e}"), ["emg1|emg|", "emg2|emg|"]),
    "rostopic": (
        "%time,field.data0,field.data1\n" + rows("1700000000{n:03}000000,{a},{b}"),
        ["field.data0|emg|", "field.data1|emg|"],
    ),
    "unix seconds": ("emg1,emg2,timestamp\n" + rows("{a},{b},{unix:.4f}"), ["emg1|emg|", "emg2|emg|"]),
    "time of day": ("Time,a,b\n" + rows("2025-01-02 10:11:0{t:.3f},{a},{b}"), ["a|emg|", "b|emg|"]),
    "stamps of arrival": ("# fs = 1 kHz\ntimestamp,a,b\n" + rows("{unix_ms},{a},{b}"), ["a|emg|", "b|emg|"]),
    "notes and no names": (
        "# Simple Text Format\n# Sampling Rate (Hz):= 1000.00\n# Notch frequency: 50 Hz\n" + rows("{a}\t{b}"),
        ["emg1|emg|", "emg2|emg|"],
    ),
    "one column": ("Sample rate;1000\nUnit;mV\nleft biceps\n" + rows("{a}").replace(".", ","), ["left biceps|emg|mV"]),
    "numbered channels": ("# 1000 Hz, fs=1000\nref,1,2\n" + rows("{a},{b},0.5"), ["ref|emg|", "1|emg|", "2|emg|"]),
    "numbers as names": ("Rate,1000\nSample,1,2\n" + rows("{k},{a},{b}"), ["1|emg|", "2|emg|"]),
    "sides in brackets": (
        "Time/ms;EMG (left);EMG (right)\n" + rows("{ms};{a};{b}"),
        ["EMG (left)|emg|", "EMG (right)|emg|"],
    ),
    "a time in another language": (
        "Aika (ms),Hauis (µV),Kulma (deg)\n" + rows("{ms},{a},{b}"),
        ["Hauis|emg|µV", "Kulma|aux|deg"],
    ),
    "slow values between empty cells": ("time,emg,acc_x\n" + rows("{t},{a},{sparse}"), ["emg|emg|", "acc_x|acc||100"]),
}
