import anelastic

result = {name: column[0] for name, column in anelastic.read_table("q.rsf").items()}
print(f"true Q       {anelastic.read_model('model.txt').qp[1]:.1f}")
print(f"estimated Q  {result['q']:.1f} ± {result['invq_err'] * result['q'] ** 2:.1f}")
print("figure       book/start/demo/Fig/q.png")
